namespace Aia.Physics.Optics;

/// <summary>A value for each plane; with coupling, for the normal mode that lies mostly in that plane.</summary>
public readonly record struct PlanePair(double X, double Y);
