using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;

namespace Aia.Physics.Optics;

/// <summary>A point of transverse phase space. Momenta are over the design momentum.</summary>
public readonly record struct PhasePoint(double XM, double Px, double YM, double Py)
{
    internal Vector256<double> Vector => Vector256.Create(XM, Px, YM, Py);

    internal static PhasePoint From(Vector256<double> z) => new(z[0], z[1], z[2], z[3]);

    internal static PhasePoint From(in Particle<Dual> p) => new(p.X.Value, p.Px.Value, p.Y.Value, p.Py.Value);
}
