namespace Aia.Physics.Files;

/// <summary>A place in a user's file.</summary>
/// <param name="File">The path as the user gave it.</param>
/// <param name="Line">Counted from 1; 0 for the file as a whole, or a binary file.</param>
internal readonly record struct SourceLocation(string File, int Line = 0)
{
    /// <summary><c>file:line</c>, as editors understand it.</summary>
    public override string ToString() => Line > 0 ? $"{File}:{Line}" : File;
}
