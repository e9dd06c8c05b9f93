using Aia.Physics.Devices;
using Aia.Physics.Files;
using Aia.Physics.Formats.KickMaps;

namespace Aia.Physics.Formats;

/// <summary>The kick maps of one lattice. Devices of a kind share a table, so each is read and fitted once.</summary>
internal sealed class DeviceFiles(ReadLog log)
{
    private const int MaxMaps = 500;

    /// <summary>A potential that is this far from its table is worth a note.</summary>
    private const double PoorFit = 0.05;

    private readonly Dictionary<string, KickMapFile> _files = [];
    private readonly List<(KickTable Table, (KickPotential, double) Fit)> _tables = [];

    /// <summary>Says what was fitted poorly, in the words of a note; null where the fit is good.</summary>
    public static string? Doubt(double misfit) => misfit < PoorFit ? null : FormattableString.Invariant(
        $"the smooth potential misses the kick map by {100 * misfit:F0} % rms: the table is noisy, too fine or not symplectic");

    /// <summary>A file that an element names: beside the file that names it, or beside the lattice.</summary>
    public string Find(string name, string element, SourceLocation location)
    {
        name = name.Replace('\\', '/');
        string[] folders = [.. new[] { location.File, log.Files[0] }.Select(file => Path.GetDirectoryName(file) ?? "")];
        var path = folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        if (path is null && Path.Combine(folders[0], Path.GetFileName(name)) is var beside && File.Exists(beside))
        {
            log.Note(location, element, $"{name} does not exist, so the file of that name beside the lattice is read");
            path = beside;
        }

        if (path is null)
        {
            throw new InputException(
                location,
                $"{element}: its file {Path.Combine(folders[0], name)} does not exist. Supply it, or have the element treated as a drift");
        }

        if (!log.Files.Contains(path))
        {
            log.Files.Add(path);
        }

        return path;
    }

    public KickMapFile Read(string name, string element, SourceLocation location)
    {
        var path = Find(name, element, location);
        if (!_files.TryGetValue(path, out var file))
        {
            CheckCount(location);
            file = KickMapFile.Read(path);
            _files[path] = file;
        }

        foreach (var (place, message) in file.Notes)
        {
            log.Note(place, element, message);
        }

        return file;
    }

    public (KickPotential Potential, double Misfit) Fit(KickTable table, SourceLocation location)
    {
        foreach (var (known, fit) in _tables)
        {
            if (known.XM.SequenceEqual(table.XM) && known.YM.SequenceEqual(table.YM)
                && known.Horizontal.Equals(table.Horizontal) && known.Vertical.Equals(table.Vertical))
            {
                return fit;
            }
        }

        CheckCount(location);
        _tables.Add((table, PotentialFit.Of(table)));
        return _tables[^1].Fit;
    }

    /// <summary>Notes what a user who compares with the file's own code should know.</summary>
    public void NoteModel(InsertionDevice device, double slices, double lengthM, string element, SourceLocation location)
    {
        if (Doubt(device.Misfit) is { } doubt)
        {
            log.Note(location, element, doubt);
        }

        if (slices is >= 1 and < 5 && lengthM != 0)
        {
            log.Note(location, element, "the kick map is spread over the whole length, though the file asks for fewer than 5 kicks");
        }
    }

    private void CheckCount(SourceLocation location)
    {
        if (_files.Count + _tables.Count >= MaxMaps)
        {
            throw new InputException(location, $"the lattice has more than the limit of {MaxMaps} different kick maps");
        }
    }
}
