using Aia.Physics.Devices;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using MathNet.Numerics.Integration;

namespace Aia.Physics.Tracking;

/// <summary>Integrates the bodies of insertion devices and solenoids.</summary>
internal static class DeviceBody
{
    private const double MetresPerKick = 1.2;
    private const int FewestKicks = 3, MostKicks = 16;

    /// <summary>For each number of kicks from 1, the Gauss points along an element of unit length, and their weights.</summary>
    private static readonly (double Place, double Weight)[][] GaussPoints =
    [
        [(0.5, 1)],
        .. Enumerable.Range(2, MostKicks - 1)
            .Select(count => new GaussLegendreRule(0, 1, count))
            .Select(rule => rule.Abscissas.Zip(rule.Weights).Order().ToArray()),
    ];

    /// <summary>Whatever else the element holds, such as the steering of a device's own coils, acts in two halves at its ends.</summary>
    public static void AddDeviceBody(this Concatenator maps, Element element)
    {
        var half = (element with { LengthM = 0, BendAngleRad = 0, Device = null }).WithFieldScaled(0.5);
        AddEnd();
        if (element.Device is { } device)
        {
            maps.AddDevice(device, element.LengthM);
        }
        else
        {
            maps.AddSolenoid(element.SolenoidKsL, element.LengthM);
        }

        AddEnd();

        void AddEnd()
        {
            maps.AddBody(half);
            if (element.Hamiltonian == Hamiltonian.Exact)
            {
                // What the exact drift has beyond the small-angle one.
                maps.ExactDrift(element.LengthM / 2);
                maps.Drift(-element.LengthM / 2);
            }
        }
    }

    /// <summary>
    /// The linear part is solved exactly. The rest is weak, but changes quickly across the aperture, so it acts at the Gauss points:
    /// that is Laskar and Robutel's scheme SABA, whose first-order error falls as a high power of the number of kicks.
    /// </summary>
    private static void AddDevice(this Concatenator maps, InsertionDevice device, double lengthM)
    {
        var linear = (1 / maps.Momentum * device.SecondOrder.Linear) + device.FirstOrder.Linear;
        var kicks = lengthM == 0 ? 1 : Math.Clamp((int)Math.Ceiling(Math.Abs(lengthM) / MetresPerKick), FewestKicks, MostKicks);
        var halfTwist = AffineMap.Roll(lengthM / 2 * (device.Harmonics?.TwistRadPerM() ?? 0) / (maps.Momentum * maps.Momentum));
        var passed = 0.0;
        maps.AddWall(device.Wall);
        maps.AddWigglerEnd(device.Harmonics, entering: true);
        maps.Linear(halfTwist);
        foreach (var (place, weight) in GaussPoints[kicks - 1])
        {
            maps.AddLens(linear, lengthM, place - passed);
            maps.AddKick(device.SecondOrder, weight / maps.Momentum, isSecondOrder: true);
            maps.AddKick(device.FirstOrder, weight, isSecondOrder: false);
            passed = place;
        }

        maps.AddLens(linear, lengthM, 1 - passed);
        maps.Linear(halfTwist);
        maps.AddWigglerEnd(device.Harmonics, entering: false);
        maps.AddWall(device.Wall);
    }

    /// <summary>With hard edges, a solenoid focuses both planes alike in a frame that turns at half the cyclotron rate.</summary>
    private static void AddSolenoid(this Concatenator maps, double ksl, double lengthM)
    {
        var larmorRad = ksl / (2 * maps.Momentum);
        var plane = PlaneMap.Oscillator(lengthM / maps.Momentum, lengthM == 0 ? 0 : larmorRad * ksl / (2 * lengthM), 0);
        maps.Linear(AffineMap.Uncoupled(plane, plane).Then(AffineMap.Roll(larmorRad)));
    }

    private static void AddLens(this Concatenator maps, LinearKicks whole, double lengthM, double fraction)
    {
        var part = fraction * whole;
        maps.Linear(AffineMap.Lens(fraction * lengthM / maps.Momentum, part.FocusX, part.FocusY, part.Skew, part.ForceX, part.ForceY));
    }

    private static void AddKick(this Concatenator maps, KickPotential potential, double fraction, bool isSecondOrder)
    {
        if (potential.Nonlinear is { } series)
        {
            maps.Nonlinear(new DeviceKick(series, fraction * potential.Factor, isSecondOrder));
        }
    }

    private static void AddWigglerEnd(this Concatenator maps, HalbachField? field, bool entering)
    {
        if (field is not { StartsAbruptly: true })
        {
            return;
        }

        var (offsets, factor) = (field.Offsets(), (entering ? 1 : -1) / maps.Momentum);
        var (inX, inY) = (factor * offsets.InX, factor * offsets.InY);
        var shift = AffineMap.Shift(inX.OnAxisM, inY.OnAxisM);
        maps.Linear(entering ? AffineMap.Identity : shift);
        maps.Nonlinear(new WigglerEnd(inX, inY));
        maps.Linear(entering ? shift : AffineMap.Identity);
    }

    /// <summary>The potential means nothing outside its table, so this wall stands whether or not physical apertures count.</summary>
    private static void AddWall(this Concatenator maps, Extent? wall)
    {
        if (wall is { } edge)
        {
            maps.Nonlinear(new ApertureCheck(new Aperture(edge.MinXM, edge.MaxXM, edge.MinYM, edge.MaxYM)));
        }
    }
}
