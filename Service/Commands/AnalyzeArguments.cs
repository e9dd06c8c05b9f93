using System.CommandLine;
using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Physics.Footprints;
using Aia.Service.Sites;
using static Aia.Service.Commands.OptionValues;

namespace Aia.Service.Commands;

/// <summary>What <c>aia analyze</c> was asked to do. Without tracking options, nothing is tracked.</summary>
internal sealed record AnalyzeRequest(AnalysisOptions Analysis, TrackingOptions? Tracking, ReportFiles Files)
{
    /// <summary>Null where no footprint is wanted.</summary>
    public FootprintOptions? Footprint { get; init; }

    /// <summary>Null where nothing is asked of the beam.</summary>
    public BeamRequest? Beam { get; init; }

    public bool Full { get; init; }

    public bool Json { get; init; }
}

/// <summary>The command line of <c>aia analyze</c>.</summary>
internal sealed class AnalyzeArguments
{
    private readonly BeamArguments _beam;
    private readonly ReportArguments _report;
    private readonly Option<string> _observe = Named<string>(
        "--observe", "ELEMENT", "Observe at this element's entrance. Default: the ring's start.");
    private readonly Option<string[]> _delta = Named<string[]>(
        "--delta", "a,b", "Momentum deviations, as fractions: 0,0.015,-0.015. Default: 0.");
    private readonly Option<string[]> _amplitudes = Named<string[]>(
        "--amplitudes", "mm,mm", "Signed distances from the closed orbit at which to take the tune. Default: tori over both sides.");
    private readonly Option<string[]> _points = Named<string[]>(
        "--points", "x:y,x:y",
        "Launch points, in mm from the closed orbit, at which to take both tunes. Default with --full: a grid of 100.");
    private readonly Option<int?> _order = Named<int?>(
        "--order", "N", $"The order of the invariant, from 3 to {AnalysisOptions.MaxOrder}. Default: those that measured best.");
    private readonly Option<int?> _turns = Named<int?>(
        "--turns", "N", $"Turns that a tracked particle must survive; 0 tracks nothing. Default: {new TrackingOptions().Turns}.");
    private readonly Option<string> _step = Named<string>(
        "--step", "mm", "The spacing of tracked particles. Default: about a fiftieth of the aperture.");
    private readonly Option<bool> _physical = new("--physical-apertures")
    {
        Description = "Lose tracked particles on the lattice's apertures too.",
    };
    private readonly Option<bool> _full = new("--full")
    {
        Description = "Add dispersions, the footprint, the x-y aperture, its frequency map and the momentum aperture. --plots and --report imply it.",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON instead of tables." };

    public AnalyzeArguments(Command command)
    {
        command.AddAll(_observe, _delta, _amplitudes, _points, _order, _turns, _step, _physical, _full, _json);
        _beam = new(command);
        _report = new(command);
    }

    /// <summary>A site's own choices stand wherever an option is not given.</summary>
    /// <exception cref="InputException">A value is not of the right form.</exception>
    public AnalyzeRequest Read(ParseResult parsed, SiteFile? site)
    {
        var files = _report.Read(parsed);
        var full = parsed.GetValue(_full) || files.Any;
        var tracking = new TrackingOptions
        {
            StepM = (parsed.Number(_step) ?? site?.Tracking.StepMm) / 1e3,
            PhysicalApertures = parsed.GetValue(_physical) || site?.Tracking.PhysicalApertures == true,
            FrequencyMap = full,
            MomentumAperture = full,
        };
        var turns = parsed.GetValue(_turns);
        var tracked = turns is 0 ? null : tracking with { Turns = turns ?? site?.Tracking.Turns ?? tracking.Turns };
        ImmutableArray<double> momenta = [.. parsed.Numbers(_delta)];
        var analysis = new AnalysisOptions
        {
            Momenta = !momenta.IsEmpty ? momenta : site?.Momenta is [_, ..] own ? own : [0],
            AmplitudesM = [.. parsed.Numbers(_amplitudes).Select(mm => mm / 1e3)],
            Order = parsed.GetValue(_order) ?? site?.Analysis.Order,
            ObservationPoint = parsed.GetValue(_observe) ?? site?.Analysis.ObservationPoint,
        };
        return new(analysis, tracked, files)
        {
            Footprint = ReadFootprint(parsed, full),
            Beam = _beam.Read(parsed, analysis.ObservationPoint, tracked, turns),
            Full = full,
            Json = parsed.GetValue(_json),
        };
    }

    private FootprintOptions? ReadFootprint(ParseResult parsed, bool full)
    {
        var turns = parsed.GetValue(_turns) ?? new TrackingOptions().Turns;
        var options = new FootprintOptions
        {
            Points = [.. parsed.Pairs(_points).Select(mm => new LaunchPoint(mm.First / 1e3, mm.Second / 1e3))],
            TrackedTurns = FootprintOptions.TurnsFor(turns),
        };
        if (parsed.GetResult(_points) is not null && options.Points.IsEmpty)
        {
            throw new InputException($"{_points.Name}: give at least one point, such as -3:1.5.");
        }

        options.Validate();
        return full || !options.Points.IsEmpty ? options : null;
    }
}
