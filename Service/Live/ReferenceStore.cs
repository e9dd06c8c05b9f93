using System.Text.Json;
using System.Text.Json.Serialization;
using Aia.Physics.Files;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;

namespace Aia.Service.Live;

/// <summary>A reference as it is stored. It was in force from <paramref name="Since"/> until the next.</summary>
internal sealed record SavedReference(MachineState State, bool IsMarked, DateTimeOffset Since, string? Note)
{
    /// <exception cref="InputException">The site has changed so much that these values hold no beam.</exception>
    public Reference ToReference(StageRunner runner)
    {
        var view = runner.Begin(State);
        return view.Result.IsValid ? new(view, IsMarked) { Note = Note }
            : throw new InputException(
                $"with this site, the reference of {State.Time.UtcDateTime:yyyy-MM-dd HH:mm:ss} UTC is {view.Status.Label()}: {view.Message}");
    }
}

/// <summary>Keeps the reference, and those before it. Values are stored by PV name, so the files outlive changes to the site.</summary>
internal sealed class ReferenceStore(Site site, string folder)
{
    private const int Version = 1, MostKept = 1000;

    private static readonly JsonSerializerOptions Format = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    private readonly string _path = Path.Combine(folder, "reference.json"), _earlierFolder = Path.Combine(folder, "references");

    /// <exception cref="InputException">The file is missing, damaged, of another ring, or from a later release.</exception>
    public static SavedReference Read(Site site, string path)
    {
        try
        {
            using var document = JsonDocument.Parse(TextFile.Read(path));
            var version = document.Deserialize<Versioned>(Format)?.Version;
            var stored = version == Version ? document.Deserialize<StoredReference>(Format)!
                : throw new InputException(new(path), $"has version {version}, and this release reads version {Version}");
            var state = Restore(site, stored.State) with { FitFrom = stored.FitFrom is null ? null : Restore(site, stored.FitFrom) };
            return state.Readings.Any(reading => reading.IsUsable) ? new(state, stored.Marked, stored.Since ?? state.Time, stored.Note)
                : throw new InputException(new(path), $"has no value for any PV of {site.Name}");
        }
        catch (Exception failure) when (failure is JsonException or IOException or UnauthorizedAccessException)
        {
            throw new InputException(new(path), $"is not a whole reference: {failure.Message}");
        }
    }

    /// <summary>Null if there has never been one.</summary>
    /// <exception cref="InputException">As <see cref="Read"/>; or it has gone, while earlier ones are there.</exception>
    public SavedReference? Load() => File.Exists(_path) || Directory.Exists(_earlierFolder) ? Read(site, _path) : null;

    /// <summary>Those that were replaced, the last first. Any that cannot be read is passed over.</summary>
    public IEnumerable<SavedReference> Earlier() => EarlierFiles().Select(TryRead).OfType<SavedReference>();

    /// <summary>All that can be read, the oldest first.</summary>
    public IEnumerable<SavedReference> Timeline() =>
        EarlierFiles().Prepend(_path).Select(TryRead).OfType<SavedReference>().OrderBy(saved => saved.Since);

    /// <summary>Keeps the file that is there, whatever it holds, and replaces it only once the new one is whole on disk.</summary>
    public void Save(SavedReference saved)
    {
        var state = saved.State;
        var stored = new StoredReference(
            Version, Store(state), state.FitFrom is null ? null : Store(state.FitFrom), saved.IsMarked, saved.Since, saved.Note);
        using (var file = File.Create(_path + ".new"))
        {
            JsonSerializer.Serialize(file, stored, Format);
            file.Flush(flushToDisk: true);
        }

        if (File.Exists(_path))
        {
            KeepPresentFile();
        }

        File.Move(_path + ".new", _path, overwrite: true);
    }

    private static MachineState Restore(Site site, StoredState stored) => new(
        stored.Time,
        [.. site.Inputs.Select(input => stored.Values.TryGetValue(input.Pv, out var value) ? Reading.Good(value) : new(double.NaN, Quality.Design))]);

    /// <summary>Files are numbered, so that their order does not hang on the clock.</summary>
    private static int NumberOf(string path) => int.TryParse(Path.GetFileNameWithoutExtension(path), out var number) ? number : 0;

    private IEnumerable<string> EarlierFiles() => Directory.Exists(_earlierFolder)
        ? Directory.EnumerateFiles(_earlierFolder, "*.json").Where(path => NumberOf(path) > 0).OrderByDescending(NumberOf)
        : [];

    private void KeepPresentFile()
    {
        Directory.CreateDirectory(_earlierFolder);
        string[] earlier = [.. EarlierFiles()];
        File.Copy(_path, Path.Combine(_earlierFolder, $"{earlier.Select(NumberOf).FirstOrDefault() + 1:D6}.json"));
        foreach (var oldest in earlier.Skip(MostKept - 1).Where(path => TryRead(path) is not null))
        {
            File.Delete(oldest);
        }
    }

    private SavedReference? TryRead(string path)
    {
        try
        {
            return Read(site, path);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private StoredState Store(MachineState state) =>
        new(
            state.Time,
            site.Inputs.Where(input => state[input.Index].IsUsable).ToDictionary(input => input.Pv, input => state[input.Index].Value));

    private sealed record Versioned(int Version);

    /// <summary>A file with only the first three was marked.</summary>
    private sealed record StoredReference(
        int Version, StoredState State, StoredState? FitFrom = null, bool Marked = true, DateTimeOffset? Since = null, string? Note = null);

    private sealed record StoredState(DateTimeOffset Time, Dictionary<string, double> Values);
}
