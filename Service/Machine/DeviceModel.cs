using Aia.Physics.Lattices;
using Aia.Service.Sites;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Machine;

/// <summary>Turns gaps and phases into the devices of a lattice.</summary>
internal static class DeviceModel
{
    /// <summary>
    /// The element with the device at these values. <paramref name="fieldFactor"/> is the design rigidity over the present one.
    /// </summary>
    public static Element Place(LiveDevice device, Element element, double[] values, double fieldFactor)
    {
        // Where nothing is known of it, a device that the lattice has closed stays the lattice's own.
        var (gapM, phaseM) = device.PositionAt(input => values[input]);
        var isDesign = element.Device is not null && device.Windings.All(winding => double.IsNaN(values[winding.Input]));
        var field = (isDesign ? element.Device : device.Maps.At(gapM, phaseM))?.WithFieldScaled(fieldFactor);
        var kind = element.Kind == ElementKind.Corrector ? element.Kind : field is null ? ElementKind.Drift : ElementKind.InsertionDevice;
        return field is null && element.Device is null ? element : element with { Kind = kind, Device = field };
    }

    /// <summary>Gaps and phases that no kick map covers. The phase of an open device does not matter.</summary>
    public static IEnumerable<InputProblem> Problems(Site site, MachineState state) =>
        site.Devices.SelectMany(device => Problems(site, device, state)).DistinctBy(problem => problem.Input);

    private static IEnumerable<InputProblem> Problems(Site site, LiveDevice device, MachineState state)
    {
        var (gapM, phaseM) = device.PositionAt(input => state[input].IsUsable ? state[input].Value : double.NaN);
        var (narrowestM, (minM, maxM)) = (device.Maps.NarrowestGapM(phaseM), device.Maps.PhaseRange);
        if (device.Gap is { } gap && gapM < narrowestM - MarginM(gap))
        {
            // Below half the narrowest gap, the model no longer follows.
            var isImplausible = gapM < narrowestM / 2;
            yield return InputProblem.Of(
                site.Inputs[gap.Input],
                isImplausible ? ProblemKind.Implausible : ProblemKind.OutsideCurve,
                isImplausible,
                $"is at {gapM * 1e3:G4} mm, {(isImplausible ? "far " : "")}below its narrowest kick map ({narrowestM * 1e3:G4} mm)");
        }

        if (device.Phase is { } phase && gapM < device.Maps.OpenGapM && (phaseM < minM - MarginM(phase) || phaseM > maxM + MarginM(phase)))
        {
            yield return InputProblem.Of(
                site.Inputs[phase.Input],
                ProblemKind.OutsideCurve,
                false,
                $"is at {phaseM * 1e3:G4} mm, outside its kick maps ({(minM * 1e3) + 0.0:G4} to {maxM * 1e3:G4} mm)");
        }

        double MarginM(Winding winding)
        {
            var input = site.Inputs[winding.Input];
            return Math.Abs(Math.Max(input.Deadband, input.Resolution) * input.Scale);
        }
    }
}
