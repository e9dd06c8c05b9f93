using Aia.Physics.Lattices;

namespace Aia.Physics.Correction;

/// <summary>The outcome of an <see cref="OrbitFit"/>.</summary>
/// <param name="Lattice">The ring with the knobs applied.</param>
/// <param name="X">The horizontal plane.</param>
/// <param name="Y">The vertical plane.</param>
/// <param name="ResidualRmsM">Readings less the fitted orbit, over the readings that were used; null where the ring has no stable
/// orbit.</param>
internal sealed record FittedOrbit(Lattice Lattice, FittedPlane X, FittedPlane Y, double? ResidualRmsM);

/// <summary>One plane of a fitted orbit.</summary>
/// <param name="Knobs">What was added to each knob.</param>
/// <param name="OrbitM">The fitted ring's orbit at each monitor; empty where it has no stable one.</param>
/// <param name="Outliers">The monitors, by their place in the list, whose readings were dropped.</param>
internal sealed record FittedPlane(ImmutableArray<double> Knobs, ImmutableArray<double> OrbitM, ImmutableArray<int> Outliers);
