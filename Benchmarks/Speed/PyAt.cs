using System.Diagnostics;
using System.Text.Json;
using Aia.Physics.Devices;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.Rf;

namespace Aia.Benchmarks.Speed;

/// <summary>The peer: a built pyAT package in <paramref name="Folder"/>, given the same elements that we track.</summary>
internal sealed record PyAt(string Folder, string Python)
{
    /// <summary>Its default ten steps leave an error in the tune; a larger one than this means that it has another ring.</summary>
    private const double TuneTolerance = 5e-3;

    /// <summary>The least time, on one core, to track these particles; with a bucket, in six dimensions.</summary>
    public double Seconds(
        Lattice lattice, IEnumerable<(PhasePoint Point, double Delta)> launches, int turns, int repeats, RfBucket? rf = null)
    {
        var start = new ProcessStartInfo(Python, [Path.Combine(AppContext.BaseDirectory, "Speed", "pyat_peer.py")])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["PYTHONPATH"] = Folder, ["OMP_NUM_THREADS"] = "1" },
        };
        using var python = Process.Start(start)!;
        python.StandardInput.Write(JsonSerializer.Serialize(new
        {
            turns,
            repeats,
            rf = rf is null ? null : new { voltage = rf.VoltageV, harmonic = rf.HarmonicNumber, energy = 1e9 * lattice.EnergyGeV },
            launches = launches.Select(
                launch => new[] { launch.Point.XM, launch.Point.Px, launch.Point.YM, launch.Point.Py, launch.Delta, 0 }),
            elements = lattice.Elements.Select(Describe),
        }));
        python.StandardInput.Close();
        var lines = python.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        python.WaitForExit();
        var result = python.ExitCode == 0 ? JsonElement.Parse(lines[^1]) : throw new InvalidOperationException($"pyAT in {Folder} failed.");
        var (theirs, ours) = (result.GetProperty("tuneX").GetDouble(), RingOptics.Solve(lattice).Modes!.FractionalTune.X);
        return Math.Abs(theirs - ours) < TuneTolerance
            ? result.GetProperty("seconds").GetDouble()
            : throw new InvalidOperationException($"pyAT finds the tune {theirs} for {lattice.Name}, not {ours}.");
    }

    /// <summary>On the grid of the real maps, with a slice for each period.</summary>
    private static object KickMap(InsertionDevice device, Extent wall, double lengthM)
    {
        var table = device.SecondOrder.Tabulate(wall, columns: 61, rows: 41);
        var slices = (int)Math.Round(lengthM / device.Wiggle.PeriodM);
        return new
        {
            slices,
            x = table.XM,
            y = table.YM,
            horizontal = table.Horizontal.ToRowArrays(),
            vertical = table.Vertical.ToRowArrays(),
        };
    }

    private static object Describe(Element element) => new
    {
        name = element.Name,
        exact = element.Hamiltonian == Hamiltonian.Exact,
        length = element.LengthM,
        angle = element.BendAngleRad,
        normal = element.NormalKnL,
        skew = element.SkewKnL,
        device = element.Device is { Wall: { } wall } device ? KickMap(device, wall, element.LengthM) : null,
        kick = new[] { element.HorizontalKickRad, element.VerticalKickRad },
        faces = new[] { element.Entrance, element.Exit }
            .Select(face =>
                new { edge = face.EdgeAngleRad, gap = face.FullGapM, integral = face.FringeIntegral, fringe = face.QuadrupoleFringe }),
    };
}
