using Aia.Physics.Devices;
using Aia.Physics.Lattices;

namespace Aia.Physics.Optics;

/// <summary>What one insertion device does to a ring's linear optics.</summary>
/// <param name="Element">It has a device.</param>
/// <param name="Device">That device.</param>
/// <param name="SM">Where its centre stands.</param>
/// <param name="TuneShift">To first order, with the ring's present β. Null where the motion is not stable.</param>
/// <param name="WallAtStartM">The amplitude at the observation point that would touch its wall, if the motion were linear.</param>
internal sealed record DeviceEffect(Element Element, InsertionDevice Device, double SM, PlanePair? TuneShift, PlanePair? WallAtStartM)
{
    /// <summary>In ring order. A ring without devices costs nothing.</summary>
    public static ImmutableArray<DeviceEffect> Of(RingOptics optics)
    {
        var elements = optics.Lattice.Elements;
        if (elements.All(element => element.Device is null))
        {
            return [];
        }

        var (along, exitsM) = (optics.Along(), optics.Lattice.ExitPositionsM());
        return [.. elements.Index().Where(at => at.Item.Device is not null).Select(at => Effect(at.Item, at.Item.Device!, at.Index))];

        DeviceEffect Effect(Element element, InsertionDevice device, int index)
        {
            var centreM = exitsM[index] - (element.LengthM / 2);
            if (optics.Linear is not { } start)
            {
                return new(element, device, centreM, null, null);
            }

            ElementOptics[] ends = [along[(index + along.Length - 1) % along.Length], along[index]];
            var wallM = device.Wall is { } wall ? Seen(wall, element, ends, start.BetaM) : (PlanePair?)null;
            return new(element, device, centreM, Shift(device, element, ends), wallM);
        }
    }

    private static PlanePair Shift(InsertionDevice device, Element element, ElementOptics[] ends)
    {
        var lens = device.SecondOrder.Linear + device.FirstOrder.Linear;
        var (sin, cos) = Math.SinCos(element.RollRad);
        var focusX = (lens.FocusX * cos * cos) + (lens.FocusY * sin * sin) + (2 * lens.Skew * sin * cos);
        return new(
            focusX * MeanBetaM(plane => plane.X) / (2 * Math.Tau),
            (lens.FocusX + lens.FocusY - focusX) * MeanBetaM(plane => plane.Y) / (2 * Math.Tau));

        // The mean of the cubic that has β and its slope −2α at both ends.
        double MeanBetaM(Func<PlanePair, double> plane) =>
            ends.Average(end => plane(end.BetaM)) + (element.LengthM * (plane(ends[1].Alpha) - plane(ends[0].Alpha)) / 6);
    }

    private static PlanePair Seen(Extent wall, Element element, ElementOptics[] ends, PlanePair startBetaM)
    {
        return new(
            ends.Min(end => Clearance(wall.MinXM, wall.MaxXM, end.Orbit.XM - element.ShiftXM) * Math.Sqrt(startBetaM.X / end.BetaM.X)),
            ends.Min(end => Clearance(wall.MinYM, wall.MaxYM, end.Orbit.YM - element.ShiftYM) * Math.Sqrt(startBetaM.Y / end.BetaM.Y)));

        static double Clearance(double minM, double maxM, double orbitM) => Math.Min(maxM - orbitM, orbitM - minM);
    }
}
