using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Physics.Radiation;
using static System.FormattableString;

namespace Aia.Physics.Rf;

/// <summary>One of the main cavities: its index in the lattice, and its share of the voltage.</summary>
internal readonly record struct MainCavity(int Element, double Share);

/// <summary>The main RF, from the settings first and then from the lattice's cavities, which often mislead.</summary>
internal sealed record RfSystem
{
    /// <summary>A frequency that is farther than this from a whole number of periods in a turn was not meant for this ring.</summary>
    private const double HarmonicTolerance = 0.05;

    /// <summary>Null where nothing states it.</summary>
    public double? VoltageV { get; init; }

    /// <summary>Null where nothing states it.</summary>
    public int? HarmonicNumber { get; init; }

    public double? FrequencyOffsetHz { get; init; }

    /// <summary>In the order of the lattice; empty where it has none and none is named.</summary>
    public ImmutableArray<MainCavity> Cavities { get; init; }

    public ImmutableArray<string> Notes { get; init; }

    /// <summary>Says what is missing, or null.</summary>
    public string? Unknown => (VoltageV, HarmonicNumber) switch
    {
        (null, null) => "the RF voltage and the harmonic number are not known",
        (null, _) => "the RF voltage is not known",
        (_, null) => "the harmonic number is not known",
        _ => null,
    };

    /// <exception cref="InputException">A setting is out of range, or names no element.</exception>
    public static RfSystem Choose(Lattice lattice, RfSettings settings)
    {
        settings.Validate();
        var (notes, circumferenceM) = (new List<string>(), lattice.CircumferenceM);
        var stated = lattice.Elements.Index()
            .Where(pair => pair.Item.Cavity is not null)
            .Select(pair => Stated.Of(pair.Index, pair.Item, circumferenceM))
            .ToList();
        var main = settings.Cavity is { } name
            ? Array.ConvertAll(lattice.IndicesOf(name, "cavity"), index => Stated.Of(index, lattice.Elements[index], circumferenceM))
            : MainOf(stated, settings.HarmonicNumber);
        foreach (var other in stated.Except(main).Where(cavity => cavity.VoltageV > 0).DistinctBy(cavity => cavity.Name))
        {
            notes.Add($"the cavity {other.Name} is not one of the main RF, and is left out");
        }

        var fileVoltageV = main.Sum(cavity => cavity.VoltageV);
        var voltageV = settings.VoltageV ?? (fileVoltageV is > 0 and <= RfSettings.MostVoltageV ? fileVoltageV : null);
        if (main.Length == 0 && voltageV is not null)
        {
            notes.Add("the lattice has no cavity and none is named, so one is put where the dispersion is least");
        }

        var harmonicNumber = settings.HarmonicNumber ?? HarmonicOf(main, notes);
        return new()
        {
            VoltageV = voltageV,
            HarmonicNumber = harmonicNumber,
            FrequencyOffsetHz = settings.FrequencyOffsetHz,
            Cavities =
            [
                .. main.Select(
                    cavity => new MainCavity(cavity.Index, fileVoltageV > 0 ? cavity.VoltageV / fileVoltageV : 1.0 / main.Length))
                    .Where(cavity => cavity.Share > 0),
            ],
            Notes = [.. notes],
        };
    }

    /// <summary>The cavities of the lowest frequency, powered or not, unless the harmonic number points to others.</summary>
    private static Stated[] MainOf(List<Stated> cavities, int? harmonicNumber)
    {
        var harmonics = cavities.Select(cavity => cavity.Harmonic).OfType<double>().ToList();
        if (harmonics.Count == 0)
        {
            return [.. cavities];
        }

        // Harmonic cavities are at least half as high again, so a per cent is only a sloppy frequency.
        var wanted = harmonics.MinBy(harmonic => Math.Abs(harmonic - (harmonicNumber ?? 0)));
        return [.. cavities.Where(cavity => cavity.Harmonic is not { } harmonic || Math.Abs((harmonic / wanted) - 1) < 0.01)];
    }

    private static int? HarmonicOf(Stated[] main, List<string> notes)
    {
        if (Array.Find(main, cavity => cavity.Harmonic is >= 0.5 and <= 1e7) is not { Harmonic: { } harmonic } first)
        {
            return null;
        }

        var whole = (int)Math.Max(1, Math.Round(harmonic));
        if (Math.Abs(harmonic - whole) > HarmonicTolerance)
        {
            notes.Add(Invariant($"the frequency of {first.Name} gives a harmonic number of {harmonic:F2}, which is taken as {whole}"));
        }

        return whole;
    }

    private sealed record Stated(int Index, string Name, double VoltageV, double? Harmonic)
    {
        /// <summary>The frequency comes first: a file of one cell may state the cell's harmonic number.</summary>
        public static Stated Of(int index, Element element, double circumferenceM)
        {
            var cavity = element.Cavity;
            var harmonic = cavity?.FrequencyHz > 0 ? cavity.FrequencyHz * circumferenceM / Electron.LightSpeedMPerS : cavity?.Harmonic;
            return new(index, element.Name, Math.Abs(cavity?.VoltageV ?? 0), harmonic > 0 ? harmonic : null);
        }
    }
}

internal static class NamedElements
{
    /// <summary>Every element of that name, in any case; <paramref name="role"/> says in the error what it was wanted for.</summary>
    public static int[] IndicesOf(this Lattice lattice, string name, string role)
    {
        int[] found = [.. lattice.Elements.Index().Where(pair => pair.Item.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Select(
            pair => pair.Index)];
        return found.Length > 0 ? found : throw new InputException($"The {role} '{name}' is not an element of {lattice.Name}.");
    }
}
