namespace Aia.Physics.Files;

/// <summary>A file or option that the user must correct. The message names the place and the cause.</summary>
public sealed class InputException : Exception
{
    /// <summary>A fault that belongs to no file.</summary>
    internal InputException(string message)
        : base(message.Printable())
    {
    }

    /// <summary>A fault at a place in a file.</summary>
    internal InputException(SourceLocation location, string message)
        : base($"{location}: {message}".Printable())
    {
    }
}
