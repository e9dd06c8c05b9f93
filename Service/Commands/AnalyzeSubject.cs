using System.CommandLine;
using System.Globalization;
using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Stages;
using Aia.Service.Trials;

namespace Aia.Service.Commands;

/// <summary>The ring that <c>aia analyze</c> studies.</summary>
/// <param name="Source">The file, for messages.</param>
/// <param name="Title">Of its report.</param>
/// <param name="Lattice">Ready to analyse.</param>
/// <param name="Notes">What was approximated or ignored in reading it.</param>
internal sealed record StudiedRing(string Source, string Title, Lattice Lattice, ImmutableArray<string> Notes)
{
    /// <summary>For a site: its state, judged as the daemon would judge it, and that state in words.</summary>
    public (View View, string State)? Judged { get; init; }
}

/// <summary>What <c>aia analyze</c> is given: a lattice file, or a site with the options that choose its state.</summary>
internal sealed class AnalyzeSubject
{
    private readonly LatticeArgument _lattice;
    private readonly SettingsArgument _settings;
    private readonly StateSource _source;
    private readonly JudgingArguments _judging;
    private readonly Option[] _siteOptions;
    private readonly Option<bool> _fringes = new("--quadrupole-fringes") { Description = "Give every gradient magnet hard-edge fringes." };
    private readonly Option<bool> _exact =
        new("--exact-hamiltonian") { Description = "Use the exact Hamiltonian instead of the small-angle one." };

    public AnalyzeSubject(Command command)
    {
        _lattice = new(command, orSite: true);
        command.AddAll(_fringes, _exact);
        var before = command.Options.Count;
        _source = new(command);
        _settings = new(command, "For a site, a change to try");
        _judging = new(command, "all", "the daemon's or the journal's, or else a history's first state");
        _siteOptions = [.. command.Options.Skip(before)];
    }

    /// <summary>Null for a lattice file. The options on how to read a lattice override the site's keys.</summary>
    /// <exception cref="InputException">The site is faulty, or a lattice file was given a site's options.</exception>
    public Site? LoadSite(ParseResult parsed)
    {
        var ((path, options), flags) = (_lattice.Read(parsed), _lattice.Flags(parsed));
        if (!IsSite(path))
        {
            var stray = Array.Find(_siteOptions, option => parsed.GetResult(option) is { Implicit: false });
            return flags is [var first, ..] ? throw new InputException($"Unrecognized command or argument '{first}'.")
                : stray is not null ? throw new InputException($"{stray.Name} needs a site, and {path} is none.")
                : null;
        }

        string?[] overrides =
        [
            options.Line is { } line ? $"line={line}" : null,
            options.EnergyGeV is { } energy ? $"energyGeV={energy.ToString(CultureInfo.InvariantCulture)}" : null,
            .. options.Treatments.Select(treatment => $"treatments:{treatment.Key}={treatment.Value}"),
            parsed.GetValue(_fringes) ? "quadrupoleFringes=true" : null,
            parsed.GetValue(_exact) ? "exactHamiltonian=true" : null,
        ];
        return Site.Load(path, [.. flags, .. overrides.OfType<string>().Select(setting => $"--lattice:{setting}")]);
    }

    public StudiedRing ReadLattice(ParseResult parsed)
    {
        var (path, options) = _lattice.Read(parsed);
        var file = LatticeFile.Read(path, options);
        var lattice = parsed.GetValue(_fringes) ? file.Lattice.WithQuadrupoleFringes() : file.Lattice;
        lattice = parsed.GetValue(_exact) ? lattice.WithExactHamiltonian() : lattice;
        return new(path, $"{Path.GetFileName(path)}: {lattice.Name}", lattice, file.Notes);
    }

    /// <exception cref="IOException">The machine's state is not known.</exception>
    public async Task<StudiedRing> ReadStateAsync(ParseResult parsed, Site site, CancellationToken cancellation)
    {
        var runner = AllStages.RunnerOf(site);
        var stages = _judging.Stages(parsed, runner.Catalogue) ?? runner.Catalogue.MachineStages;
        var request = await _settings.ReadAsync(parsed, runner.Calculator, cancellation);
        var chosen = await _source.ReadAsync(parsed, runner.Calculator, cancellation);
        var view = runner.Begin(chosen.State);
        if (view.Status.IsBlind())
        {
            throw StateSource.Unknown(chosen, view.Message);
        }

        var saved = _judging.Timeline(parsed, site, chosen.Inputs).LastOrDefault(each => each.Since <= chosen.State.Time);
        var reference = saved?.ToReference(runner)
            ?? (chosen.IsLive ? StartingState.DaemonsReference(runner, parsed.InvocationConfiguration.Error) : null)
            ?? (chosen.First is { } first ? runner.FirstReference(runner.Calculator.Calculate(first)) : null)
            ?? runner.FirstReference(view.Result);
        view = runner.Complete(view with { Reference = reference }, stages, cancellation);
        view = request.IsEmpty ? view : runner.Try(request, view, stages, cancellation).After;
        var state = request.IsEmpty ? chosen.Description : $"{chosen.Description}, with {request}";
        var ring = view.Result.Ring ?? throw StateSource.Unknown(chosen, view.Message);
        return new(site.Path, $"{site.Name}: {state}", ring.Lattice, site.Warnings) { Judged = (view, state) };
    }

    /// <summary>A folder, or JSON that has a lattice key and no elements.</summary>
    private static bool IsSite(string path)
    {
        if (Directory.Exists(path) || !path.EndsWith(".json", StringComparison.OrdinalIgnoreCase))
        {
            return Directory.Exists(path) && File.Exists(Path.Combine(path, "site.json"));
        }

        var text = TextFile.Read(path);
        return !Has("elements") && Has("lattice");

        bool Has(string key) => text.Contains($"\"{key}\"", StringComparison.OrdinalIgnoreCase);
    }
}
