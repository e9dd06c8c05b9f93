using Aia.Physics.Files;
using Aia.Service.Sites;

namespace Aia.Service.Hosting;

/// <summary>Where a daemon writes: as the site says, else as systemd says, else in the user's data folder.</summary>
internal static class Folders
{
    private const string LockName = "daemon.lock";

    public static string State(Site site) =>
        site.Options.Folders.State ?? FromSystemd("STATE_DIRECTORY") ?? Path.Combine(UserData(), FileName(site.Name));

    /// <summary>Apart from a real daemon's, and from another demo's. A user with no home gets a temporary one.</summary>
    public static string DemoState(Site site, int port)
    {
        try
        {
            return site.Options.Folders.State ?? Writable(Path.Combine(UserData(), "demo", FileName($"{site.Name} {port}")));
        }
        catch (InputException)
        {
            return Directory.CreateTempSubdirectory("aia-demo-").FullName;
        }
    }

    public static string Logs(Site site, string stateFolder) =>
        site.Options.Folders.Logs ?? FromSystemd("LOGS_DIRECTORY") ?? Path.Combine(stateFolder, "logs");

    /// <summary>Makes the folder, and proves that it takes files.</summary>
    public static string Writable(string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
            File.Create(Path.Combine(folder, Path.GetRandomFileName()), 1, FileOptions.DeleteOnClose).Dispose();
            return folder;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"cannot write in the folder {folder}: {failure.Message} Choose another with --folders:state or --folders:logs.");
        }
    }

    /// <summary>What makes a folder impossible for any user. It creates nothing, since the daemon may run as someone else.</summary>
    /// <exception cref="InputException">It is a file, or lies below one.</exception>
    public static void RefuseFileInPath(string folder)
    {
        for (var path = folder; !string.IsNullOrEmpty(path); path = Path.GetDirectoryName(path))
        {
            if (File.Exists(path))
            {
                throw new InputException($"cannot write in the folder {folder}: {path} is a file");
            }
        }
    }

    /// <summary>Claims a state folder until the result is disposed, or the process ends in any way.</summary>
    /// <exception cref="InputException">It cannot be written, or another daemon has it.</exception>
    public static IDisposable Lock(string folder)
    {
        var path = Path.Combine(Writable(folder), LockName);
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException)
        {
            throw new InputException($"another aia is using the state folder {folder}; stop it, or choose another with --folders:state");
        }
    }

    private static string? FromSystemd(string variable) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } folders ? folders.Split(':')[0] : null;

    private static string UserData() => Environment.GetFolderPath(
        Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify) is { Length: > 0 } folder
        ? Path.Combine(folder, "aia")
        : throw new InputException("this user has no data folder; name one with --folders:state");

    private static string FileName(string name) =>
        string.Concat(name.Select(c => char.IsLetterOrDigit(c) ? char.ToLowerInvariant(c) : '-'));
}
