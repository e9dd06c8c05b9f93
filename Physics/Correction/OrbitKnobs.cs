using Aia.Physics.Lattices;

namespace Aia.Physics.Correction;

/// <summary>What an <see cref="OrbitFit"/> may adjust.</summary>
/// <param name="AreShifts">The elements are moved (m), rather than given a kick (rad).</param>
/// <param name="X">The elements that act horizontally.</param>
/// <param name="Y">The elements that act vertically.</param>
/// <param name="Rms">The size expected of one knob.</param>
internal sealed record OrbitKnobs(bool AreShifts, ImmutableArray<int> X, ImmutableArray<int> Y, double Rms)
{
    /// <summary>The unknown offset of every upright quadrupole.</summary>
    public static OrbitKnobs QuadrupoleShifts(Lattice lattice, double rmsM)
    {
        ImmutableArray<int> quadrupoles =
        [
            .. lattice.Elements.Index()
                .Where(at => at.Item.BendAngleRad == 0 && at.Item.Normal(1) != 0 && Math.Abs(Math.Sin(2 * at.Item.RollRad)) < 0.1)
                .Select(at => at.Index),
        ];
        return new(AreShifts: true, quadrupoles, quadrupoles, rmsM);
    }

    /// <summary>A copy of the ring with those values added, one for each of <see cref="X"/> and <see cref="Y"/>.</summary>
    public Lattice Apply(Lattice lattice, IReadOnlyList<double> x, IReadOnlyList<double> y)
    {
        var elements = lattice.Elements.ToBuilder();
        for (var knob = 0; knob < X.Length; knob++)
        {
            var element = elements[X[knob]];
            elements[X[knob]] = x[knob] == 0 ? element
                : AreShifts ? element with { ShiftXM = element.ShiftXM + x[knob] }
                : element with { HorizontalKickRad = element.HorizontalKickRad + x[knob] };
        }

        for (var knob = 0; knob < Y.Length; knob++)
        {
            var element = elements[Y[knob]];
            elements[Y[knob]] = y[knob] == 0 ? element
                : AreShifts ? element with { ShiftYM = element.ShiftYM + y[knob] }
                : element with { VerticalKickRad = element.VerticalKickRad + y[knob] };
        }

        return lattice with { Elements = elements.DrainToImmutable() };
    }
}
