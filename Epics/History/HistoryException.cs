namespace Aia.Epics.History;

/// <summary>A record that cannot be read.</summary>
/// <param name="line">Counted from 1; 0 for the record as a whole.</param>
/// <param name="message">The cause.</param>
internal sealed class HistoryException(int line, string message) : Exception(message)
{
    public int Line => line;
}
