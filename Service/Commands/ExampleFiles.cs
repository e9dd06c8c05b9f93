namespace Aia.Service.Commands;

/// <summary>Lets the manual's commands work as written in any folder, wherever the program is installed.</summary>
internal static class ExampleFiles
{
    /// <summary>An input under config/demo is the installed example, unless the working directory has such a folder.</summary>
    public static string Resolve(string path) =>
        path.Replace('\\', '/').StartsWith("config/demo/", StringComparison.Ordinal) && !Directory.Exists("config/demo")
            ? Path.GetFullPath(path, AppContext.BaseDirectory)
            : path;
}
