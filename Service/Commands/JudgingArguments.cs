using System.CommandLine;
using Aia.Service.Journal;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Sites;

namespace Aia.Service.Commands;

/// <summary>The options that decide a verdict away from the daemon: which stages run, and against which reference.</summary>
internal sealed class JudgingArguments
{
    private readonly Option<string> _stages, _reference;

    /// <param name="command">Takes the options.</param>
    /// <param name="usualStages">For the help.</param>
    /// <param name="usualReference">The same.</param>
    public JudgingArguments(Command command, string usualStages, string usualReference)
    {
        _stages = OptionValues.Named<string>("--stages", "a,b|all|none", $"The stages to run after the first. Default: {usualStages}.");
        _reference = OptionValues.Named<string>(
            "--reference", "FILE", $"A daemon's reference.json to judge against. Default: {usualReference}.");
        command.AddAll(_stages, _reference);
    }

    public ImmutableArray<Stage>? Stages(ParseResult parsed, Catalogue catalogue) =>
        parsed.GetValue(_stages) is { } list ? catalogue.StagesNamed(list) : null;

    public string? ReferencePath(ParseResult parsed) => parsed.GetValue(_reference);

    public SavedReference? Reference(ParseResult parsed, Site site) =>
        ReferencePath(parsed) is { } path ? ReferenceStore.Read(site, path) : null;

    /// <summary>The one that was named, for all time; or else, for a journal, those that its daemon kept beside it.</summary>
    public ImmutableArray<SavedReference> Timeline(ParseResult parsed, Site site, ImmutableArray<string> inputs)
    {
        if (Reference(parsed, site) is { } named)
        {
            return [named with { Since = DateTimeOffset.MinValue }];
        }

        var folder = inputs is not [var input] ? null
            : Path.GetFileName(input) == JournalDatabase.FileName ? Path.GetDirectoryName(Path.GetFullPath(input))
            : File.Exists(Path.Combine(input, JournalDatabase.FileName)) ? input
            : null;
        return folder is null ? [] : [.. new ReferenceStore(site, folder).Timeline()];
    }
}
