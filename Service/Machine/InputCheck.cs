using Aia.Service.Sites;
using Aia.Service.Sites.Options;

namespace Aia.Service.Machine;

/// <summary>Finds what is wrong with the inputs of a state, one by one.</summary>
internal static class InputCheck
{
    /// <summary>A supply that gives less than this share of its setpoint is off, and what it reads is noise.</summary>
    private const double TrippedShare = 0.02;

    /// <summary>With no beam, the state of the BPMs and tune monitors is of no interest.</summary>
    public static IEnumerable<InputProblem> Problems(Site site, MachineState state, bool hasBeam) =>
        OneByOne(site, state, hasBeam).Concat(DeviceModel.Problems(site, state));

    private static IEnumerable<InputProblem> OneByOne(Site site, MachineState state, bool hasBeam) =>
        from input in site.Inputs
        where input is { IsUsed: true, ShapesRing: true }
        where hasBeam || input.Kind is not (InputKind.Bpm or InputKind.TuneX or InputKind.TuneY)
        let problem = state[input.Index].IsUsable
            ? ProblemOfValue(input, state)
            : ProblemOfQuality(input, state[input.Index], IsEssential(input, site))
        where problem is not null
        select problem;

    /// <summary>The model can do without a measurement of the beam, and the orbit fit makes up for an unknown corrector.</summary>
    private static bool IsEssential(Input input, Site site) => input.Kind switch
    {
        InputKind.Corrector => site.OrbitMode != OrbitMode.Measured,
        _ => input.IsSetting,
    };

    private static InputProblem? ProblemOfQuality(Input input, Reading reading, bool essential) => reading.Quality switch
    {
        Quality.Missing => InputProblem.Of(input, ProblemKind.Missing, essential, "has no value"),
        Quality.Disconnected => InputProblem.Of(input, ProblemKind.Disconnected, essential, "is disconnected"),
        Quality.Invalid => InputProblem.Of(input, ProblemKind.Invalid, essential, "is INVALID"),
        Quality.Design when reading.IsUnrecorded => null,
        Quality.Design =>
            input.IsSupply || essential ? InputProblem.Of(input, ProblemKind.FromDesign, false, "is taken from the design") : null,
        _ => InputProblem.Of(input, ProblemKind.NotANumber, essential, $"reads {reading.Value}"),
    };

    private static InputProblem? ProblemOfValue(Input input, MachineState state)
    {
        if (state[input.Index].Doubt is { } doubt)
        {
            return InputProblem.Of(input, ProblemKind.Doubtful, false, doubt);
        }

        var (value, (min, max)) = (state[input.Index].Value, input.Range);
        var setpoint = state.Setpoints.IsEmpty ? double.NaN : state.Setpoints[input.Index];
        var disagrees = input.Disagrees(setpoint, value);
        if (disagrees && input.IsSupply && Math.Abs(value) < TrippedShare * Math.Abs(setpoint))
        {
            return Mismatch(input, value, setpoint, hasTripped: true);
        }

        // A supply that is off reads a little below zero half of the time.
        var margin = Math.Max(input.Deadband, input.Resolution);
        if (value < min - margin || value > max + margin)
        {
            var shown = Figures.WithUnit(Figures.Pair(value, value < min ? min : max).First, input.Unit);
            return InputProblem.Of(input, ProblemKind.OutsideCurve, false, $"is at {shown}, outside its curve ({min:G6} to {max:G6})");
        }

        return disagrees ? Mismatch(input, value, setpoint, hasTripped: false) : null;
    }

    private static InputProblem Mismatch(Input input, double value, double setpoint, bool hasTripped)
    {
        var figures = Figures.Pair(value, setpoint);
        var (read, set) = (Figures.WithUnit(figures.First, input.Unit), Figures.WithUnit(figures.Second, input.Unit));
        var predicate = hasTripped ? $"has tripped: reads {read}, set to {set}" : $"reads {read} but is set to {set}";
        return InputProblem.Of(input, ProblemKind.Mismatch, false, predicate);
    }
}
