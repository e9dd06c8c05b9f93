using Aia.Physics.Lattices;
using MathNet.Numerics.Distributions;

namespace Aia.Physics.Advice;

/// <summary>What a model cannot know of a well-corrected ring. Advice that only works without these is of no use.</summary>
internal static class SmallErrors
{
    private const double GradientRms = 3e-4;
    private const double SextupoleRms = 1e-3;

    /// <summary>In each plane, shared out over the quadrupoles in quadrature.</summary>
    private const double SteeringRad = 3e-5;

    /// <summary>One seed gives each element the same errors, whatever its strength.</summary>
    public static Lattice Add(Lattice lattice, int seed)
    {
        var normal = new Normal(new Random(seed));
        var kickRad = SteeringRad / Math.Sqrt(Math.Max(1, lattice.Elements.Count(element => element.Kind == ElementKind.Quadrupole)));
        return lattice.Map(element =>
        {
            if (element.Kind is not (ElementKind.Quadrupole or ElementKind.Sextupole or ElementKind.Multipole))
            {
                return element;
            }

            var steeringRad = element.Kind == ElementKind.Quadrupole ? kickRad : 0;
            var steered = element with
            {
                HorizontalKickRad = element.HorizontalKickRad + (steeringRad * normal.Sample()),
                VerticalKickRad = element.VerticalKickRad + (steeringRad * normal.Sample()),
            };
            return steered
                .WithNormal(1, element.Normal(1) * (1 + (GradientRms * normal.Sample())))
                .WithNormal(2, element.Normal(2) * (1 + (SextupoleRms * normal.Sample())));
        });
    }
}
