using System.Globalization;
using System.Text;
using Aia.Service.Trials;
using CsvHelper;

namespace Aia.Service.Advice;

/// <summary>
/// Writes the advised state as a file. It holds every setting, so that it is a whole machine to <c>diff</c> and what-if,
/// with those that are advised first, and marked.
/// </summary>
internal static class SettingsFile
{
    public static byte[] Csv(AdviceAnswer answer)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        using var csv = new CsvWriter(text, CultureInfo.InvariantCulture);
        csv.WriteRecords(Rows(answer).Select(row => new
        {
            setpoint_pv = row.Change.Pv,
            value = row.Change.After,
            before = row.Change.Before,
            advised = row.IsAdvised ? 1 : 0,
        }));
        csv.Flush();
        return Encoding.UTF8.GetBytes(text.ToString());
    }

    /// <summary>For Phoebus's save-and-restore. All but the advised rows are read-only, so that restoring it moves nothing else.</summary>
    public static byte[] Snapshot(AdviceAnswer answer, DateTimeOffset time)
    {
        var stamp = $"{time.ToUnixTimeSeconds()}.0";
        string[] lines =
        [
            "# Snapshot name:", $"# aia advice {time.UtcDateTime:yyyy-MM-dd HH:mm:ss} UTC",
            "# Description:", $"# {answer.Message.ReplaceLineEndings(" ")}",
            "# Creator:", "# aia",

            // Phoebus reads the date in its own zone.
            "# Date:", $"# {time.ToLocalTime():yyyy-MM-dd HH:mm:ss}.000",
            "PV,SELECTED,TIMESTAMP,STATUS,SEVERITY,VALUE_TYPE,VALUE,READBACK,READBACK_VALUE,DELTA,READ_ONLY",
            .. Rows(answer).Select(row => Line(row.Change, row.IsAdvised)),
        ];
        return Encoding.UTF8.GetBytes(string.Join('\n', lines) + '\n');

        string Line(SettingChange change, bool isAdvised)
        {
            var readback = change.Pv == change.Input.Pv ? "" : Cell(change.Input.Pv);
            var (selected, readOnly) = isAdvised ? (1, 0) : (0, 1);
            return $"{Cell(change.Pv)},{selected},{stamp},NONE,NONE,double,\"{change.After}\",{readback},,,{readOnly}";
        }

        static string Cell(string pv) => pv.Contains(',', StringComparison.Ordinal) ? $"\"{pv}\"" : pv;
    }

    private static IEnumerable<(SettingChange Change, bool IsAdvised)> Rows(AdviceAnswer answer)
    {
        var state = answer.Before.Result.State;
        var others = answer.Before.Site.Inputs.Where(input => input.IsSetting && state[input.Index].IsUsable)
            .Except(answer.Changes.Select(change => change.Input));
        return
        [
            .. answer.Changes.Select(change => (change, true)),
            .. others.Select(input => (new SettingChange(input, state[input.Index].Value, state[input.Index].Value), false)),
        ];
    }
}
