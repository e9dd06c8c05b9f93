using Aia.Epics.History;

namespace Aia.Service.Replay.Sources;

/// <summary>The columns of one PV in a wide table, or of every PV in a long one. A column that is absent is −1.</summary>
internal sealed record ValueColumns(ColumnHeading Value, int Unit, int Severity, int Status);

/// <summary>Which column of a history holds what.</summary>
internal sealed class HistoryColumns
{
    private readonly List<ColumnHeading> _used = [];
    private readonly ColumnHeading[] _headings;

    /// <exception cref="HistoryException">It is not clear which column holds a PV's values.</exception>
    public HistoryColumns(ColumnHeading[] headings, int line)
    {
        _headings = headings;
        var shared = Array.FindAll(headings, heading => heading.Pv is null);
        Date = Take(shared, ColumnRole.Date);
        Time = Take(shared, ColumnRole.Time) ?? Date;
        Nanoseconds = Take(shared, ColumnRole.Nanoseconds)?.Column ?? -1;
        Zone = Take(shared, ColumnRole.Zone)?.Column ?? -1;
        if (IsLong(headings))
        {
            Pv = Take(shared, ColumnRole.Pv)!.Column;
            Element = Take(shared, ColumnRole.Element)?.Column ?? -1;
            Values = [Group(shared, line)];
        }
        else
        {
            Values =
                [.. headings.Where(heading => heading.Pv is not null).GroupBy(heading => heading.Pv).Select(pv => Group([.. pv], line))];
        }
    }

    /// <summary>Null in a list of settings.</summary>
    public ColumnHeading? Time { get; }

    public ColumnHeading? Date { get; }

    public int Nanoseconds { get; }

    public int Zone { get; }

    /// <summary>−1 in a wide table.</summary>
    public int Pv { get; } = -1;

    public int Element { get; } = -1;

    public ImmutableArray<ValueColumns> Values { get; }

    public IEnumerable<ColumnHeading> Used => _used;

    public IEnumerable<ColumnHeading> Ignored => _headings.ExceptBy(_used.Select(heading => heading.Column), heading => heading.Column);

    public static bool IsLong(ColumnHeading[] headings) =>
        Array.Exists(headings, heading => heading.Role == ColumnRole.Pv)
        && Array.Exists(headings, heading => heading is { Pv: null, Role: ColumnRole.Value or ColumnRole.Mean });

    private ValueColumns Group(ColumnHeading[] headings, int line)
    {
        var value = Take(headings, ColumnRole.Value) ?? Take(headings, ColumnRole.Mean)
            ?? throw new HistoryException(line, $"{headings[0].Text.Quoted()} is not the value or its mean, and no other column has that");
        var rival = Array.Find(headings, other => other.Column != value.Column
            && (other.Role, other.Rank, other.UnknownWords.Length) == (value.Role, value.Rank, value.UnknownWords.Length));
        if (rival is not null)
        {
            throw new HistoryException(line, $"both {value.Text.Quoted()} and {rival.Text.Quoted()} could be the value; keep one");
        }

        if (value.UnknownWords.Any(word => word.Any(char.IsAsciiDigit)) && value.Role == ColumnRole.Value && value.Unit is null)
        {
            throw new HistoryException(
                line, $"{value.Text.Quoted()} may hold a factor or a unit that is not understood; write it as NAME [unit]");
        }

        return new(value, Column(ColumnRole.Unit), Column(ColumnRole.Severity), Column(ColumnRole.Status));

        int Column(ColumnRole role) => Take(headings, role)?.Column ?? -1;
    }

    private ColumnHeading? Take(ColumnHeading[] headings, ColumnRole role)
    {
        var best = headings
            .Where(heading => heading.Role == role)
            .MinBy(heading => (heading.UnknownWords.Length, heading.Zone is null, heading.Rank));
        if (best is not null)
        {
            _used.Add(best);
        }

        return best;
    }
}
