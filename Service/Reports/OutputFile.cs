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

    /// <summary>
    /// An input folder stands for the files in it, unless it is a daemon's, whose journal alone is read. Null is no path.
    /// </summary>
    /// <exception cref="InputException">An output is one of the inputs, under any name that links lead to.</exception>
    public static void RefuseInputs(IEnumerable<string?> outputs, IEnumerable<string?> inputs)
    {
        var comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        foreach (var output in outputs.OfType<string>().Where(File.Exists))
        {
            var real = RealPath(output);
            var input = inputs.OfType<string>().Where(Path.Exists).FirstOrDefault(path => Directory.Exists(path)
                ? real.StartsWith(RealPath(path) + Path.DirectorySeparatorChar, comparison) && !Directory.EnumerateFiles(path, "*.db").Any()
                : real.Equals(RealPath(path), comparison));
            if (input is not null)
            {
                throw new InputException(new(output), $"would overwrite an input ({input}); choose another name");
            }
        }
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

    private static string RealPath(string path)
    {
        var full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } folder)
        {
            return full;
        }

        FileSystemInfo entry = new FileInfo(Path.Combine(RealPath(folder), Path.GetFileName(full)));
        return entry.LinkTarget is null ? entry.FullName : RealPath(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
