using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;
using CsCheck;

namespace Aia.Tests.Physics.Tracking;

public class ElementPhysicsTests
{
    private const double Delta = 0.02;

    private static readonly PhasePoint Launch = new(0.004, 0.0007, -0.002, 0.0004);
    private static readonly Face Fringed = new() { QuadrupoleFringe = true };
    private static readonly Element Sextupole = new Element("s", ElementKind.Sextupole) { LengthM = 0.2 }.WithNormal(2, 24);
    private static readonly Element Quadrupole = new("q", ElementKind.Quadrupole)
    {
        LengthM = 0.4,
        NormalKnL = [0, 1],
        Entrance = Fringed,
        Exit = Fringed,
    };

    private static readonly Element Multipole = new("m", ElementKind.Multipole)
    {
        LengthM = 0.25,
        NormalKnL = [-2.5e-5, 0.275, 25, 3000, 6e5],
        SkewKnL = [5e-5, 0.075, 10, -1350, 0, 1.2e8],
    };

    /// <summary>Each element, and where pyAT (da14bae3, 400 steps) takes the launch point at δ = 2 %.</summary>
    private static readonly Dictionary<string, (Element Element, PhasePoint Exit)> Cases = new()
    {
        ["Brown edge"] = (Bend(EdgeModel.Brown), new(8.631201365537e-03, 7.801153898506e-03, -7.920613008553e-04, 1.505345621377e-03)),
        ["SOLEIL edge"] = (Bend(EdgeModel.Soleil), new(8.631201365537e-03, 7.801153898506e-03, -7.922985436469e-04, 1.504996099469e-03)),
        ["ThomX edge"] = (Bend(EdgeModel.ThomX), new(8.631201365537e-03, 7.801153898506e-03, -7.918989101299e-04, 1.504683326771e-03)),
        ["reverse bend"] = (
            new("b", ElementKind.Bend) { LengthM = 0.3, BendAngleRad = -0.02, NormalKnL = [3e-4, 1.2, 18] },
            new(3.393325498811e-03, -4.694602256131e-03, -2.260422470196e-03, -2.221760564393e-03)),
        ["quadrupole fringe"] = (Quadrupole, new(3.497895722754e-03, -3.176549341932e-03, -2.237811620671e-03, -1.652193170446e-03)),
        ["thick multipole"] = (Multipole, new(3.993588134505e-03, -7.516781793748e-04, -1.949475303378e-03, 1.567231684456e-05)),
        ["thin multipole"] = (Multipole with { LengthM = 0 }, new(4e-03, -7.41712e-04, -2e-03, 1.584e-06)),
        ["sextupole"] = (Sextupole, new(4.122618663603e-03, 5.482474530047e-04, -1.940376194685e-03, 2.081659857719e-04)),
        ["shift and roll"] = (
            new("m", ElementKind.Multipole) { LengthM = 0.25, NormalKnL = [0, 0.275, 25], ShiftXM = 1e-3, ShiftYM = -5e-4, RollRad = 0.3 },
            new(4.119194430757e-03, 2.684783451507e-04, -2.018454676714e-03, -5.560824501174e-04)),
        ["corrector"] = (
            new("c", ElementKind.Corrector) { LengthM = 0.3, HorizontalKickRad = 2e-4, VerticalKickRad = -3e-4 },
            new(4.235294117647e-03, 9e-04, -1.926470588235e-03, 1e-04)),
        ["exact drift"] = (Exact(new("d", ElementKind.Drift) { LengthM = 3 }), new(6.058824172547e-03, 7e-04, -8.235290442588e-04, 4e-04)),
        ["exact quadrupole"] = (Exact(Quadrupole), new(3.497894109791e-03, -3.176549073805e-03, -2.237812439683e-03, -1.652193301754e-03)),
        ["exact sextupole"] = (Exact(Sextupole), new(4.122618692613e-03, 5.482474509665e-04, -1.940376180220e-03, 2.081659858427e-04)),
        ["exact bend"] = (
            Exact(Bend(EdgeModel.Brown) with
            {
                NormalKnL = [],
                Entrance = new() { EdgeAngleRad = 0.05 },
                Exit = new() { EdgeAngleRad = 0.11 },
            }),
            new(6.568943408433e-03, 3.721523880954e-03, -1.514175264925e-03, 4.328916118132e-04)),
        ["exact gradient bend"] = (
            Exact(Bend(EdgeModel.Brown) with
            {
                Entrance = Fringed with { EdgeAngleRad = 0.05, FullGapM = 0.04, FringeIntegral = 0.5 },
                Exit = Fringed with { EdgeAngleRad = 0.11, FullGapM = 0.04, FringeIntegral = 0.5 },
            }),
            new(8.635267774593e-03, 7.801919216135e-03, -7.911686887528e-04, 1.504079730850e-03)),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    public static TheoryData<string> SymplecticNames => [.. Cases.Keys.Where(name => name != "ThomX edge")];

    [Theory]
    [MemberData(nameof(Names))]
    public void An_element_moves_a_particle_as_in_pyAT(string name)
    {
        var (element, expected) = Cases[name];

        var exit = PhasePoint.From(Pass(element, Launch.Vector, Delta));

        // Sliced bodies have a step error. The rest differ only by the steps of pyAT itself.
        var sliced = element.LengthM > 0 && element.NormalKnL.Length > (element.Hamiltonian == Hamiltonian.Exact ? 1 : 2);
        var tolerance = !sliced ? 2e-11 : element.Hamiltonian == Hamiltonian.Exact ? 2e-10 : 2e-9;
        Assert.All(Enumerable.Range(0, 4), i => Assert.Equal(expected.Vector[i], exit.Vector[i], tolerance));
    }

    [Theory]
    [MemberData(nameof(SymplecticNames))]
    public void An_element_is_symplectic(string name) => Gen.Double[-0.02, 0.02].Array[5].Check(
        30,
        z =>
        {
            var jacobian = AffineMap.Jacobian(Pass(Cases[name].Element, Vector256.Create(z), z[4]));

            // Inverse() is the inverse only of a symplectic matrix.
            var product = jacobian.Then(jacobian.Inverse());
            Assert.All(Enumerable.Range(0, 16), i => Assert.Equal(i / 4 == i % 4 ? 1 : 0, product[i / 4, i % 4], 1e-11));
        });

    [Fact]
    public void The_step_error_of_a_sextupole_is_of_fourth_order()
    {
        var weak = Sextupole.WithNormal(2, 16);

        var (whole, halves, converged) = (Sliced(1), Sliced(2), Sliced(64));

        Assert.InRange((whole - converged) / (halves - converged), 15, 17);

        double Sliced(int slices)
        {
            var slice = weak.WithNormal(2, weak.Normal(2) / slices) with { LengthM = weak.LengthM / slices };
            return RingOptics.Solve(new("line", [.. Enumerable.Repeat(slice, slices)])).Track(new(0.03, 0.001, 0.01, 0)).XM;
        }
    }

    private static Element Exact(Element element) => element with { Hamiltonian = Hamiltonian.Exact };

    private static Element Bend(EdgeModel model) => new("b", ElementKind.Bend)
    {
        LengthM = 1.2,
        BendAngleRad = 0.15,
        NormalKnL = [0, -0.72],
        Entrance = new() { EdgeAngleRad = 0.05, FullGapM = 0.04, FringeIntegral = 0.5, EdgeModel = model },
        Exit = new() { EdgeAngleRad = 0.11, FullGapM = 0.04, FringeIntegral = 0.3, EdgeModel = model },
    };

    private static Particle<Dual> Pass(Element element, Vector256<double> point, double delta)
    {
        var particle = (AffineMap.Identity with { Offset = point }).ToDuals();
        new FoldedRing(new("line", [element]), delta).Turn(new Span<Particle<Dual>>(ref particle));
        return particle;
    }
}
