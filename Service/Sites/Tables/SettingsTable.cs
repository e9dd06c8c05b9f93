using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;

namespace Aia.Service.Sites.Tables;

/// <summary>A table of supply values: one PV and one number in each row.</summary>
internal static class SettingsTable
{
    private static readonly string[] PvNames = ["setpoint_pv", "pv", "readback_pv", "pv_name", "setpoint", "name"];
    private static readonly string[] ValueNames = ["current_A", "current", "value"];

    /// <summary>The values by input index. A PV that the site does not have is an error.</summary>
    public static ImmutableDictionary<int, double> Read(string path, Site site)
    {
        var (findings, values) = (new Findings(), ImmutableDictionary.CreateBuilder<int, double>());
        foreach (var (pv, (value, location)) in ReadByName(path))
        {
            if (site.Find(pv) is { } input)
            {
                values[input.Index] = value;
            }
            else
            {
                findings.Error(
                    location, $"the site has no PV '{pv}'{(findings.ErrorCount == 0 ? $"; the nearest is '{site.NearestPv(pv)}'" : "")}");
            }
        }

        findings.ThrowIfAnyError();
        return values.ToImmutable();
    }

    /// <param name="path">The table.</param>
    /// <param name="findings">Hears of the columns that are ignored.</param>
    public static Dictionary<string, (double Value, SourceLocation Location)> ReadByName(string path, Findings? findings = null)
    {
        using var table = Table.Open(path, PvNames, ValueNames);
        var (pvColumn, valueColumn) = (table.Column(PvNames), table.Column(ValueNames));
        var unitColumn = table.Column([.. Units.ColumnNames]);
        table.NameIgnored(findings ?? new(), pvColumn, valueColumn);
        var values = new Dictionary<string, (double Value, SourceLocation Location)>();
        foreach (var row in table.Rows())
        {
            var (pv, value) = (PvName.Plain(row.Required(pvColumn)), row.Number(valueColumn));
            row.RefuseScaledUnit(unitColumn);
            if (!values.TryAdd(pv, (value, row.Location)) && values[pv].Value != value)
            {
                throw row.Fault($"{pv} has another value on line {values[pv].Location.Line}");
            }

            if (values.Count > ChannelTable.MaxRows)
            {
                throw row.Fault($"the table has more than {ChannelTable.MaxRows:N0} PVs");
            }
        }

        return values.Count > 0 ? values : throw new InputException(new(path), "the table has no rows");
    }
}
