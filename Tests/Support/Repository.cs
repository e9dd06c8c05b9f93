namespace Aia.Tests.Support;

/// <summary>Finds the checkout, and the third-party data that lies beside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>A path under <c>../shared</c>. Skips the test where that folder is absent.</summary>
    public static string Shared(string relativePath)
    {
        var folder = Path.GetFullPath(Path.Combine(Root, "..", "shared"));
        Assert.SkipUnless(Directory.Exists(folder), "The reference data in ../shared is absent.");
        return Path.Combine(folder, relativePath);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "AiaDaemon.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
