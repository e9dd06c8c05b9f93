using System.Text;
using System.Text.Unicode;

namespace Aia.Physics.Files;

/// <summary>The one place that opens and decodes users' files: UTF-8, UTF-16 or UTF-32, with or without a mark, or else Windows-1252.</summary>
internal static class TextFile
{
    /// <summary>The most that is read into memory at once.</summary>
    public const int MaxBytes = 64 << 20;

    private const int SampleBytes = 1 << 16, WesternCodePage = 1252;

    public static string Read(string path)
    {
        var bytes = ReadBytes(path);
        using var reader = new StreamReader(new MemoryStream(bytes), Guess(bytes, path), detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

    /// <summary>Whether the file is not Unicode, so that its letters beyond ASCII rest on a guess.</summary>
    public static bool IsInCodePage(string path) => Guess(ReadBytes(path), path).CodePage == WesternCodePage;

    public static byte[] ReadBytes(string path)
    {
        using var file = OpenBytes(path);
        var bytes = file.Length <= MaxBytes ? new byte[file.Length] : throw new InputException(new(path), $"is larger than the limit of {MaxBytes >> 20} MB");
        file.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>For a file of any size. Its encoding is judged from its start.</summary>
    public static TextReader Open(string path)
    {
        var file = OpenBytes(path);
        try
        {
            var sample = new byte[SampleBytes];
            var length = file.ReadAtLeast(sample, SampleBytes, throwOnEndOfStream: false);
            file.Position = 0;

            // A character may be cut in two at the sample's end.
            var whole = length < SampleBytes ? length : sample.AsSpan().LastIndexOfAnyInRange((byte)0, (byte)127) + 1;
            return new StreamReader(file, Guess(sample.AsSpan(0, whole), path), detectEncodingFromByteOrderMarks: true);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public static FileStream OpenBytes(string path)
    {
        try
        {
            var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            if (file.CanSeek)
            {
                return file;
            }

            file.Dispose();
            throw new InputException(new(path), "is not a regular file");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(new(path), Directory.Exists(path) ? "is a folder, not a file" : File.Exists(path) ? $"cannot be read: {failure.Message}" : "no such file");
        }
    }

    /// <summary>What to use if there is no byte-order mark.</summary>
    private static Encoding Guess(ReadOnlySpan<byte> bytes, string path) => bytes switch
    {
        [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..] => Encoding.UTF8,
        [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ when bytes.TrimEnd((byte)0).Contains((byte)0) => throw new InputException(new(path), "is not a text file"),
        _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!,
    };
}
