using System.IO.Compression;
using System.Text;
using System.Text.Unicode;

namespace Aia.Physics.Files;

/// <summary>
/// The one place that opens and decodes users' files: plain or gzipped; UTF-8, UTF-16 or UTF-32, with or without a mark,
/// or else Windows-1252.
/// </summary>
internal static class TextFile
{
    /// <summary>The most that is read into memory at once.</summary>
    public const int MaxBytes = 64 << 20;

    /// <summary>In a file that is streamed. A header of ten thousand PVs takes a tenth of it.</summary>
    public const int MaxLineBytes = 4 << 20;

    /// <summary>A streamed file may unpack to so many times its size, or to <see cref="MaxBytes"/> if that is more.</summary>
    public const int MaxPackingRatio = 200;

    private const int SampleBytes = 1 << 16, WesternCodePage = 1252;

    /// <summary>The path without its <c>.gz</c>, so that its extension tells its format.</summary>
    public static string UnpackedName(string path) => path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path;

    public static string Read(string path)
    {
        var bytes = ReadBytes(path);
        var encoding = Guess(bytes) ?? throw NotText(path, bytes);
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

    /// <summary>Whether the file is text but not Unicode, so that its letters beyond ASCII rest on a guess.</summary>
    public static bool IsInCodePage(string path) => Guess(ReadBytes(path))?.CodePage == WesternCodePage;

    public static byte[] ReadBytes(string path)
    {
        using var file = OpenFile(path);
        if (file.Length > MaxBytes)
        {
            throw new InputException(new(path), $"is larger than the limit of {MaxBytes >> 20} MB");
        }

        using var bytes = new MemoryStream((int)file.Length);
        using var unpacked = Unpacked(file, path, MaxBytes);
        unpacked.CopyTo(bytes);
        return bytes.Length == bytes.Capacity ? bytes.GetBuffer() : bytes.ToArray();
    }

    /// <summary>The first bytes, once unpacked; fewer if the file is shorter.</summary>
    public static byte[] Start(string path, int count)
    {
        using var file = OpenBytes(path);
        var start = new byte[count];
        return start[..file.ReadAtLeast(start, count, throwOnEndOfStream: false)];
    }

    /// <summary>For a file of any size. Its encoding is judged from its start.</summary>
    /// <param name="path">As the user gave it.</param>
    /// <param name="maxLineBytes">Only a reader that never holds a whole line may raise it.</param>
    public static TextReader Open(string path, long maxLineBytes = MaxLineBytes)
    {
        var sample = Start(path, SampleBytes);

        // A character may be cut in two at the sample's end.
        var whole = sample.Length < SampleBytes ? sample.Length : sample.AsSpan().LastIndexOfAnyInRange((byte)0, (byte)127) + 1;
        var encoding = Guess(sample.AsSpan(0, whole)) ?? throw NotText(path, sample);
        var bytes = new LimitedStream(OpenBytes(path), path) { MaxLineBytes = maxLineBytes };
        return new StreamReader(bytes, encoding, detectEncodingFromByteOrderMarks: true, SampleBytes);
    }

    /// <summary>For a file of any size.</summary>
    public static Stream OpenBytes(string path)
    {
        var file = OpenFile(path);
        return Unpacked(file, path, Math.Max(MaxBytes, MaxPackingRatio * file.Length));
    }

    private static Stream Unpacked(FileStream file, string path, long maxBytes)
    {
        var isPacked = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        return isPacked
            ? new BufferedStream(new LimitedStream(new GZipStream(file, CompressionMode.Decompress), path) { MaxBytes = maxBytes })
            : file;
    }

    private static FileStream OpenFile(string path)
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
            var cause = Directory.Exists(path) ? "is a folder, not a file"
                : File.Exists(path) ? $"cannot be read: {failure.Message}"
                : "no such file";
            throw new InputException(new(path), cause);
        }
    }

    private static InputException NotText(string path, ReadOnlySpan<byte> start) => new(new(path), start switch
    {
        [(byte)'P', (byte)'K', ..] => "is not a text file, but a zip archive or a workbook",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "is not a text file, but of Excel's old format; save it as .xlsx",
        [(byte)'B', (byte)'Z', (byte)'h', ..] or [0xFD, (byte)'7', (byte)'z', ..] or [0x28, 0xB5, 0x2F, 0xFD, ..] =>
            "is not a text file, and of packed files only gzip is read; unpack it first",
        _ => "is not a text file",
    });

    /// <summary>What to use if there is no byte-order mark; null for what is not text.</summary>
    private static Encoding? Guess(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..] => Encoding.UTF8,
        [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ when bytes.TrimEnd((byte)0).Contains((byte)0) => null,
        _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!,
    };
}
