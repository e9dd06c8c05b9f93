namespace Aia.Physics.Lattices;

/// <summary>A rectangle, or the ellipse inside it. An open side of a rectangle is infinite.</summary>
internal sealed record Aperture(double MinXM, double MaxXM, double MinYM, double MaxYM, bool Elliptical = false);
