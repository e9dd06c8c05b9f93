using System.IO.Compression;
using System.Text;
using Aia.Physics.Files;
using Aia.Physics.Formats.Writers;
using Aia.Physics.Lattices;
using Aia.Physics.Rf;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static System.FormattableString;

namespace Aia.Service.Reports;

/// <summary>What a browser saves.</summary>
internal sealed record Download(string FileName, string ContentType, byte[] Content);

/// <summary>The modelled ring of a result as a lattice file: with its fitted offsets, its trim, its devices and the site's RF.</summary>
internal static class ModelFile
{
    /// <summary>Whether the inputs give a ring, stable or not.</summary>
    public static bool CanWrite(Result result) => result.Ring?.Problems.Any(problem => problem.Invalidates) == false;

    /// <summary>The file's own heading says what the ring stands for, and what the format cannot hold.</summary>
    /// <param name="site">The result's.</param>
    /// <param name="result">An unstable ring can be written too.</param>
    /// <param name="fileName">Its extension decides the format: .json, .lte or .madx.</param>
    /// <param name="state">In words, such as "the design settings".</param>
    /// <exception cref="InputException">No format has that extension, or the inputs do not give a ring.</exception>
    public static LatticeExport Of(Site site, Result result, string fileName, string state)
    {
        if (result.Ring is not { } ring || !CanWrite(result))
        {
            throw new InputException($"the machine cannot be modelled: {result.Concerns.InWords()}");
        }

        var notes = new List<string>(Contents(ring));
        notes.AddRange(result.Concerns.IsEmpty ? [] : [$"{result.Concerns.Worst().Label()}: {result.Concerns.InWords()}"]);
        var lattice = WithSiteRf(ring.Lattice, site, result.State, notes);
        return LatticeExport.Of(lattice, fileName, $"{site.Name}: {state}, as modelled by aia", [.. notes]);
    }

    /// <summary>As <see cref="Of"/>. An elegant file that needs kick maps beside it comes with them in a zip archive.</summary>
    public static Download ToDownload(Site site, Result result, string fileName, string state)
    {
        var (lattice, companions, _) = Of(site, result, fileName, state);
        if (companions.IsEmpty)
        {
            var isJson = fileName.EndsWith(".json", StringComparison.OrdinalIgnoreCase);
            return new(lattice.Name, isJson ? "application/json" : "text/plain; charset=utf-8", Encoding.UTF8.GetBytes(lattice.Text));
        }

        using var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach (var file in companions.Prepend(lattice))
            {
                using var entry = zip.CreateEntry(file.Name, CompressionLevel.Fastest).Open();
                entry.Write(Encoding.UTF8.GetBytes(file.Text));
            }
        }

        return new($"{lattice.Name}.zip", "application/zip", packed.ToArray());
    }

    private static IEnumerable<string> Contents(ModelledRing ring)
    {
        if (ring.Orbit is { ResidualRmsM: > 0 } orbit)
        {
            yield return Invariant(
                $"orbit: the quadrupole offsets are fitted to the BPMs, within {1e6 * orbit.ResidualRmsM:G2} um rms; they are no survey");
        }

        foreach (var (family, change) in ring.Trims.Where(trim => trim.RelativeChange != 0))
        {
            yield return Invariant($"{family}: the gradients are trimmed by {100 * change:G3} % to match the measured tunes");
        }

        if (ring.Delta != 0)
        {
            yield return Invariant(
                $"momentum: the strengths are those that the beam sees, {100 * ring.Delta:G3} % off the design momentum");
        }
    }

    /// <summary>The main cavities get the voltage and the harmonic number that the site and its PVs give.</summary>
    private static Lattice WithSiteRf(Lattice lattice, Site site, MachineState state, List<string> notes)
    {
        var voltage = new BeamReadings(site, state).VoltageMV;
        var rf = RfSystem.Choose(lattice, site.Beam.Rf with { VoltageV = 1e6 * voltage.Value });
        if (site.Beam.LacksRf is not null || rf is not { VoltageV: { } voltageV, HarmonicNumber: { } harmonic })
        {
            return lattice;
        }

        notes.AddRange(voltage.Doubt is { } doubt ? [$"RF voltage: {doubt}"] : []);
        var (elements, cavities) = (lattice.Elements.ToBuilder(), rf.Cavities);
        if (cavities.IsEmpty)
        {
            notes.Add("RF: the lattice has no cavity, so one is added at its end");
            cavities = [new(elements.Count, Share: 1)];
            elements.Add(new("RF", ElementKind.Drift));
        }

        foreach (var (index, share) in cavities)
        {
            elements[index] = elements[index] with { Cavity = new(share * voltageV, FrequencyHz: 0, harmonic) };
        }

        return lattice with { Elements = elements.ToImmutable() };
    }
}
