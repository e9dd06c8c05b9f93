using Aia.Physics.Files;

namespace Aia.Service.Reports;

/// <summary>Writes the files that a user asks for.</summary>
internal static class OutputFile
{
    /// <summary>Makes the folder if need be.</summary>
    /// <exception cref="InputException">The path cannot be written.</exception>
    public static void Write(string path, byte[] content)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? path);
            File.WriteAllBytes(path, content);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(new SourceLocation(path), Directory.Exists(path) ? "is a folder, not a file." : $"cannot be written: {failure.Message}");
        }
    }
}
