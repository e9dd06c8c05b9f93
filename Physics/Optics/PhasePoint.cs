namespace Aia.Physics.Optics;

/// <summary>A point of transverse phase space. Momenta are over the design momentum.</summary>
internal readonly record struct PhasePoint(double XM, double Px, double YM, double Py);
