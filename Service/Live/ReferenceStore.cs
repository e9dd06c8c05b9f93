using System.Text.Json;
using System.Text.Json.Serialization;
using Aia.Physics.Files;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Live;

/// <summary>Keeps the marked reference across restarts. Values are stored by PV name, so the file outlives changes to the site.</summary>
internal sealed class ReferenceStore(Site site, string folder)
{
    private const int Version = 1;

    private static readonly JsonSerializerOptions Format = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    private readonly string _path = Path.Combine(folder, "reference.json");

    /// <summary>Null if none was marked.</summary>
    /// <exception cref="InputException">The file is damaged, or from a later release.</exception>
    public MachineState? Load()
    {
        try
        {
            var stored = File.Exists(_path) ? JsonSerializer.Deserialize<StoredReference>(File.ReadAllText(_path), Format) : null;
            return stored is null ? null
                : stored.Version == Version ? Restore(stored.State) with { FitFrom = stored.FitFrom is null ? null : Restore(stored.FitFrom) }
                : throw new InputException(new(_path), $"has version {stored.Version}, and this release reads version {Version}");
        }
        catch (Exception failure) when (failure is JsonException or IOException or UnauthorizedAccessException)
        {
            throw new InputException(new(_path), failure.Message);
        }
    }

    /// <summary>Replaces the file only once the new one is whole on disk.</summary>
    public void Save(MachineState state)
    {
        using (var file = File.Create(_path + ".new"))
        {
            JsonSerializer.Serialize(file, new StoredReference(Version, Store(state), state.FitFrom is null ? null : Store(state.FitFrom)), Format);
            file.Flush(flushToDisk: true);
        }

        File.Move(_path + ".new", _path, overwrite: true);
    }

    private StoredState Store(MachineState state) =>
        new(state.Time, site.Inputs.Where(input => state[input.Index].IsUsable).ToDictionary(input => input.Pv, input => state[input.Index].Value));

    private MachineState Restore(StoredState stored) =>
        new(stored.Time, [.. site.Inputs.Select(input => stored.Values.TryGetValue(input.Pv, out var value) ? Reading.Good(value) : new(double.NaN, Quality.Design))]);

    private sealed record StoredReference(int Version, StoredState State, StoredState? FitFrom = null);

    private sealed record StoredState(DateTimeOffset Time, Dictionary<string, double> Values);
}
