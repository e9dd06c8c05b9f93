using Aia.Physics.Optics;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>β, phase and dispersion along the ring, and the β-beat against the reference.</summary>
internal static class OpticsStage
{
    /// <summary>As doubles, just within the 16 kB that some clients take by default.</summary>
    private const int MostPlaces = 2000;

    public static Stage<OpticsTable> Stage { get; } = new("optics", "Optics along the ring")
    {
        Compute = run => OpticsTable.Of(run.Analysis.OnMomentum.RingOptics),
        Counter = "OPTICS:SEQ",
        Quantities = Quantities,
    };

    /// <summary>Δβ/β at each point of the table; null until both it and the reference have one.</summary>
    public static ImmutableArray<PlanePair>? Beat(View view) => OfReference(view) is { } then ? Stage.In(view)?.BeatAgainst(then) : null;

    /// <summary>
    /// The points that waveforms and charts have: one for each distinct position, evenly thinned out in a very large ring.
    /// </summary>
    public static int[] Places(Site site)
    {
        var exits = site.Lattice.Elements.Index().Where(element => element.Item.LengthM != 0).Select(element => element.Index + 1);
        int[] all = [0, .. exits];
        var count = Math.Min(all.Length, MostPlaces);
        return [.. Enumerable.Range(0, count).Select(i => all[(int)((long)i * (all.Length - 1) / Math.Max(1, count - 1))])];
    }

    private static OpticsTable? OfReference(View view) => view.Reference is { } reference ? Stage.In(reference.View) : null;

    private static IEnumerable<Quantity> Quantities(Site site)
    {
        var places = Places(site);
        return
        [
            Along("OPTICS:S", "Position along the ring", "m", 3, point => point.SM),
            .. Plane("X", "Horizontal", pair => pair.X),
            .. Plane("Y", "Vertical", pair => pair.Y),
        ];

        Quantity[] Plane(string name, string word, Func<PlanePair, double> plane) =>
        [
            Along($"OPTICS:BETA:{name}", $"{word} beta", "m", 3, point => plane(point.BetaM)),
            Along($"OPTICS:PHASE:{name}", $"{word} phase from the ring's start", "rad", 4, point => plane(point.PhaseRad)),
            Along($"OPTICS:DISP:{name}", $"{word} dispersion", "m", 5, point => plane(point.DispersionM)),
            Waveform($"OPTICS:BEAT:{name}", $"{word} beta-beat, to the reference", "%", 2, places.Length, view =>
                Beat(view) is { } beat ? places.Select(i => (double?)(100 * plane(beat[i]))) : null),
            Number($"OPTICS:BEAT:RMS:{name}", $"{word} beta-beat, rms", "%", 2, view =>
                OfReference(view) is { } then ? 100 * Stage.In(view)?.RmsBeatAgainst(then, plane) : null),
        ];

        Quantity Along(string name, string description, string units, int precision, Func<OpticsPoint, double> read) =>
            Waveform(name, description, units, precision, places.Length, view =>
                Stage.In(view) is { } table ? places.Select(i => (double?)read(table.Points[i])) : null);
    }
}
