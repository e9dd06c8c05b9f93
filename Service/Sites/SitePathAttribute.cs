namespace Aia.Service.Sites;

/// <summary>
/// Marks a key that holds a path. It is made absolute: from the site file's folder, or from the working directory in an override.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class SitePathAttribute : Attribute;
