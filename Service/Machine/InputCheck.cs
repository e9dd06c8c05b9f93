using Aia.Service.Sites;
using Aia.Service.Sites.Options;

namespace Aia.Service.Machine;

/// <summary>Finds what is wrong with the inputs of a state, one by one.</summary>
internal static class InputCheck
{
    /// <summary>With no beam, the state of the BPMs and tune monitors is of no interest.</summary>
    public static IEnumerable<InputProblem> Problems(Site site, MachineState state, bool hasBeam) =>
        OneByOne(site, state, hasBeam).Concat(DeviceModel.Problems(site, state));

    private static IEnumerable<InputProblem> OneByOne(Site site, MachineState state, bool hasBeam) =>
        from input in site.Inputs
        where input is { IsUsed: true, ShapesRing: true }
        where hasBeam || input.Kind is not (InputKind.Bpm or InputKind.TuneX or InputKind.TuneY)
        let problem = state[input.Index].IsUsable ? ProblemOfValue(input, state) : ProblemOfQuality(input, state[input.Index], IsEssential(input, site))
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
        Quality.Design => input.IsSupply || essential ? InputProblem.Of(input, ProblemKind.FromDesign, false, "is taken from the design") : null,
        _ => InputProblem.Of(input, ProblemKind.NotANumber, essential, $"reads {reading.Value}"),
    };

    private static InputProblem? ProblemOfValue(Input input, MachineState state)
    {
        if (state[input.Index].Doubt is { } doubt)
        {
            return InputProblem.Of(input, ProblemKind.Doubtful, false, doubt);
        }

        var (value, (min, max)) = (state[input.Index].Value, input.Range);

        // A supply that is off reads a little below zero half of the time.
        var margin = Math.Max(input.Deadband, input.Resolution);
        if (value < min - margin || value > max + margin)
        {
            return InputProblem.Of(input, ProblemKind.OutsideCurve, false, $"is at {value:G6} {input.Unit}, outside its curve ({min:G6} to {max:G6})");
        }

        return !state.Setpoints.IsEmpty && state.Setpoints[input.Index] is var setpoint && input.Disagrees(setpoint, value)
            ? InputProblem.Of(input, ProblemKind.Mismatch, false, $"reads {value:G6} {input.Unit} but is set to {setpoint:G6}")
            : null;
    }
}
