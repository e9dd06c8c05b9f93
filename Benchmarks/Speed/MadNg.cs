using System.Diagnostics;
using System.Globalization;
using Aia.Physics.Invariants;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Benchmarks.Speed;

/// <summary>The one-turn map beside MAD-NG's, for a ring of drifts, plain bends, quadrupoles and sextupoles.</summary>
internal static class MadNg
{
    private const int Order = 5, DefaultSlices = 1, FineSlices = 20;

    /// <summary>The terms of x are compared by what they add at 10 mm and 0.5 mrad.</summary>
    private static readonly double[] Reach = [1e-2, 5e-4, 1e-2, 5e-4];

    public static void Compare(string program, Lattice lattice)
    {
        // MAD-NG has only the exact Hamiltonian.
        var exact = lattice.WithExactHamiltonian();
        var ours = Timing.Seconds(() => Map(exact));
        var x = Map(exact).Coordinates[0];
        var (seconds, _) = Run(program, lattice, DefaultSlices, []);
        var (_, theirs) = Run(
            program, lattice, FineSlices, [.. x.Monomials.All.Select(power => $"{power.X}{power.Px}{power.Y}{power.Py}00")]);
        double[] sizes =
        [
            .. x.Monomials.All.Select(
                power => Enumerable.Range(0, 4).Aggregate(1.0, (product, i) => product * Math.Pow(Reach[i], power[i]))),
        ];
        var worst = Enumerable.Range(1, Order).Max(degree =>
        {
            var terms = Enumerable.Range(x.Monomials.First(degree), x.Monomials.Count(degree)).ToArray();
            return terms.Max(i => Math.Abs(x.Coefficients[i] - theirs[i]) * sizes[i]) / terms.Max(i => Math.Abs(theirs[i]) * sizes[i]);
        });
        SpeedBenchmark.Row(
            $"One-turn map of order {Order}, with the exact Hamiltonian",
            $"{1e3 * ours:F1} ms; {seconds / ours:F1} times MAD-NG ({1e3 * seconds:F0} ms), and each degree of x within {worst:0e0} of MAD-NG's",
            "");
    }

    private static OneTurnMap Map(Lattice lattice) =>
        OneTurnMap.Of(new FoldedRing(lattice, 0), new NormalModes(AffineMap.Identity, default), variables: 4, Order);

    /// <summary>The best of three times, and the coefficients of x. The two longitudinal variables are kept to first order.</summary>
    private static (double Seconds, double[] Coefficients) Run(string program, Lattice lattice, int slices, string[] monomials)
    {
        var script = Path.Combine(Path.GetTempPath(), $"aia-{Guid.NewGuid():N}.mad");
        File.WriteAllText(script, $$"""
            local element, beam, track, damap in MAD
            local ring = element.sequence "ring" { {{string.Join(",\n", Merged(lattice).Select(Describe))}} }
            local best, flow = math.huge
            for _ = 1, {{(monomials.Length == 0 ? 3 : 1)}} do
              local start, _ = os.clock()
              _, flow = track { sequence = ring, beam = beam { particle = "positron", energy = 3 }, save = false, model = "TKT", method = 4, nslice = {{slices}},
                X0 = damap { nv = 6, mo = {{Order}}, no = { {{Order}}, {{Order}}, {{Order}}, {{Order}}, 1, 1 } } }
              best = math.min(best, os.clock() - start)
            end
            print(best)
            for _, monomial in ipairs { {{string.Join(", ", monomials.Select(monomial => $"\"{monomial}\""))}} } do print(flow[1].x:get(monomial)) end
            """);
        using var mad = Process.Start(
            new ProcessStartInfo(program, ["-q", script]) { RedirectStandardOutput = true, Environment = { ["OMP_NUM_THREADS"] = "1" } })!;
        double[] numbers =
        [
            .. mad.StandardOutput.ReadToEnd()
                .Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => double.Parse(line, CultureInfo.InvariantCulture)),
        ];
        File.Delete(script);
        return numbers.Length == monomials.Length + 1
            ? (numbers[0], numbers[1..])
            : throw new InvalidOperationException($"{program} failed.");
    }

    /// <summary>MAD-NG takes no negative length, so each run of drifts is given as one.</summary>
    private static List<Element> Merged(Lattice lattice)
    {
        List<Element> merged = [];
        foreach (var element in lattice.Elements)
        {
            if (merged.Count > 0 && IsDrift(merged[^1]) && IsDrift(element))
            {
                merged[^1] = merged[^1] with { LengthM = merged[^1].LengthM + element.LengthM };
            }
            else
            {
                merged.Add(element);
            }
        }

        return merged;
    }

    private static bool IsDrift(Element e) => e.BendAngleRad == 0 && e.Normal(1) == 0 && e.Normal(2) == 0;

    private static string Describe(Element e) => e switch
    {
        { BendAngleRad: not 0 } => $"element.sbend {{ l = {e.LengthM}, angle = {e.BendAngleRad}, k0 = {e.BendAngleRad / e.LengthM}, e1 = {e.Entrance.EdgeAngleRad}, e2 = {e.Exit.EdgeAngleRad} }}",
        _ when e.Normal(1) != 0 => $"element.quadrupole {{ l = {e.LengthM}, k1 = {e.Normal(1) / e.LengthM} }}",
        _ when IsDrift(e) => $"element.drift {{ l = {e.LengthM} }}",
        _ => $"element.sextupole {{ l = {e.LengthM}, k2 = {e.Normal(2) / e.LengthM} }}",
    };
}
