using System.CommandLine;
using Aia.Physics.Files;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;
using Aia.Service.Reports;
using Aia.Service.Sites;
using Aia.Service.Trials;

namespace Aia.Service.Commands;

/// <summary>A command's <c>--set</c>: terms of the what-if language, or files of saved settings.</summary>
internal sealed class SettingsArgument
{
    private readonly Option<string[]> _set;

    public SettingsArgument(Command command, string purpose)
    {
        _set = OptionValues.Named<string[]>(
            "--set", "NAME=VALUE|FILE", $"{purpose}: PV=60, SL1=95%, SL1+=1.5, or a file of saved settings. Repeat it for more.");
        command.Add(_set);
    }

    public IEnumerable<string> Files(ParseResult parsed) => (parsed.GetValue(_set) ?? []).Where(File.Exists);

    /// <exception cref="InputException">A term or a file is wrong.</exception>
    public async Task<WhatIfRequest> ReadAsync(ParseResult parsed, Calculator calculator, CancellationToken cancellation)
    {
        var (request, notes) = (WhatIfRequest.Empty, new HistoryNotes());
        foreach (var text in parsed.GetValue(_set) ?? [])
        {
            var isFile = File.Exists(text)
                || (!text.Contains('=', StringComparison.Ordinal) && Path.GetExtension(text).ToLowerInvariant() is ".csv" or ".snp");
            request = request.Then(
                isFile ? await ReadFileAsync(text, calculator, notes, cancellation) : WhatIfRequest.Parse(calculator.Site, text).Terms);
        }

        // The time of a file is of no interest here.
        var remarks = notes.Rows(HistoryNotes.NoTime, HistoryNotes.NoZone).ToImmutableArray();
        TextReport.Write(new("", [new("Notes", [], remarks)]), remarks.IsEmpty ? TextWriter.Null : parsed.InvocationConfiguration.Error);
        return request;
    }

    /// <summary>The settings as they stand at the file's end. Its measurements are not used.</summary>
    private static async Task<ImmutableArray<Term>> ReadFileAsync(
        string path, Calculator calculator, HistoryNotes notes, CancellationToken cancellation)
    {
        using var history = await HistoryLoader.LoadAsync(calculator, new([path], TimeZoneInfo.Local), notes, _ => { }, cancellation);
        var state = history.States(history.To > history.From ? history.To - history.From : TimeSpan.FromDays(1)).Last();
        var settings = calculator.Site.Inputs.Where(input => input.IsSetting).ToLookup(input => state[input.Index].IsUsable);
        if (settings[false].FirstOrDefault(input => state[input.Index].Quality != Quality.Missing) is { } bad)
        {
            throw new InputException(new(path), $"{SettingNames.PvOf(bad)} has no usable value");
        }

        ImmutableArray<Term> terms = [.. settings[true].Select(input => Term.Of(input, state[input.Index].Value) with { File = path })];
        return terms.IsEmpty ? throw new InputException(new(path), "holds no setting of this site, only measurements") : terms;
    }
}
