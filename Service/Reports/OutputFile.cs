using Aia.Physics.Files;

namespace Aia.Service.Reports;

/// <summary>Writes the files that a user asks for.</summary>
internal static class OutputFile
{
    public static void Write(string path, byte[] content)
    {
        using var file = Open(path, () => File.Create(path));
        file.Write(content);
    }

    /// <summary>Makes a path's folder if need be, and opens a file in it.</summary>
    /// <exception cref="InputException">The path cannot be written.</exception>
    public static FileStream Open(string path, Func<FileStream> create)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? path);
            return Directory.Exists(path) ? throw new InputException(new(path), "is a folder, not a file") : create();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(new(path), $"cannot be written: {failure.Message}");
        }
    }
}
