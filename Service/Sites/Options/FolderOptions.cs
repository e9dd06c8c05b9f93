namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>folders</c> section.</summary>
internal sealed record FolderOptions
{
    /// <summary>For the reference and the journal.</summary>
    [SitePath]
    public string? State { get; init; }

    [SitePath]
    public string? Logs { get; init; }
}
