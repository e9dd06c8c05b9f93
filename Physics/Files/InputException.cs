namespace Aia.Physics.Files;

/// <summary>A file or option that the user must correct. The message names the place and the cause.</summary>
internal sealed class InputException : Exception
{
    /// <summary>A fault that belongs to no file.</summary>
    public InputException(string message)
        : base(message)
    {
    }

    /// <summary>A fault at a place in a file.</summary>
    public InputException(SourceLocation location, string message)
        : base($"{location}: {message}")
    {
    }
}
