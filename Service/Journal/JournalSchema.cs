namespace Aia.Service.Journal;

/// <summary>The journal's tables, which docs/replay.md describes.</summary>
internal static class JournalSchema
{
    /// <summary>The keys that have columns of their own in <c>results</c>. All others are rows of <c>numbers</c>.</summary>
    public static ImmutableArray<string> Columns { get; } =
        ["tune_x", "tune_y", "chrom_x", "chrom_y", "da_x_plus_mm", "da_x_minus_mm", "da_tracked_x_plus_mm", "da_tracked_x_minus_mm"];

    /// <summary>Step n takes a file from version n to n + 1. They only add, so a migration copies nothing and takes no time.</summary>
    public static ImmutableArray<string> Steps { get; } =
    [
        $"""
        CREATE TABLE runs (
            id INTEGER PRIMARY KEY, last_seen_ns INTEGER NOT NULL, version TEXT NOT NULL,
            site TEXT NOT NULL, site_identity TEXT NOT NULL, lattice_identity TEXT NOT NULL, pvs TEXT NOT NULL);
        CREATE TABLE results (
            id INTEGER PRIMARY KEY, run INTEGER NOT NULL, seq INTEGER NOT NULL, time_ns INTEGER NOT NULL,
            status TEXT NOT NULL, message TEXT NOT NULL, {string.Join(", ", Columns.Select(key => $"{key} REAL"))});
        CREATE INDEX results_by_time ON results (time_ns);
        CREATE TABLE states (id INTEGER PRIMARY KEY REFERENCES results ON DELETE CASCADE, fit_from_ns INTEGER, inputs BLOB NOT NULL);
        """,
        $"""
        CREATE TABLE quantities (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, unit TEXT NOT NULL, label TEXT NOT NULL);
        CREATE TABLE numbers (
            result INTEGER NOT NULL REFERENCES results ON DELETE CASCADE, quantity INTEGER NOT NULL, value REAL NOT NULL,
            PRIMARY KEY (result, quantity)) WITHOUT ROWID;
        CREATE TABLE verdicts (
            id INTEGER PRIMARY KEY, result INTEGER NOT NULL REFERENCES results ON DELETE CASCADE, time_ns INTEGER NOT NULL,
            status TEXT NOT NULL, message TEXT NOT NULL, cause TEXT);
        CREATE INDEX verdicts_by_result ON verdicts (result);
        CREATE VIEW history AS
            SELECT result, time_ns, key, value FROM numbers JOIN results ON results.id = result JOIN quantities ON quantities.id = quantity
            {string.Join('\n', Columns.Select(key => $"UNION ALL SELECT id, time_ns, '{key}', {key} FROM results WHERE {key} IS NOT NULL"))};
        """,
    ];

    public static int Version => Steps.Length;
}
