using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Service.Sites.Tables;
using CsvHelper;

namespace Aia.Service.Sites.Authoring;

/// <summary>A new site, before it is written to a folder.</summary>
/// <param name="Remark">The comment at the top of its site file.</param>
/// <param name="Channels">The channel table, header first. A cell is text, a number or null.</param>
internal sealed record SiteDraft(string Remark, List<object?[]> Channels)
{
    /// <summary>The excitation table, header first; empty if there is none.</summary>
    public List<object?[]> Excitation { get; init; } = [];

    /// <summary>The site file's <c>beam</c> section.</summary>
    public JsonObject Beam { get; init; } = [];

    /// <summary>What was left out, and why.</summary>
    public List<string> Notes { get; init; } = [];

    /// <summary>
    /// Returns the site file's path. A lattice of one file is copied, so that the folder can be moved; one of several stays where it is.
    /// </summary>
    public string Write(string folder, string latticePath, LatticeFile lattice, LatticeFileOptions options, bool overwrite)
    {
        var (sitePath, channelsPath, excitationPath) = (
            Path.Combine(folder, "site.json"), Path.Combine(folder, "channels.csv"), Path.Combine(folder, "excitation.csv"));
        var copyPath = Path.Combine(folder, Path.GetFileName(latticePath));
        var inPlace = Path.GetFullPath(copyPath) == Path.GetFullPath(latticePath);
        var copies = lattice.Files.Length == 1 && !inPlace && !new[] { sitePath, channelsPath, excitationPath }.Contains(copyPath);
        string?[] targets = [sitePath, channelsPath, Excitation.Count > 0 ? excitationPath : null, copies ? copyPath : null];
        if (!overwrite && Array.Find(targets, File.Exists) is { } existing)
        {
            throw new InputException(new(existing), "this file exists; choose another folder, or add --force to replace it");
        }

        Directory.CreateDirectory(folder);
        if (copies)
        {
            File.WriteAllBytes(copyPath, File.ReadAllBytes(latticePath));
        }

        WriteTable(channelsPath, Channels);
        WriteTable(excitationPath, Excitation);
        var hasWalls = lattice.Lattice.Elements.Any(element => element.Aperture is not null);
        File.WriteAllText(
            sitePath, SiteFileText(copies || inPlace ? Path.GetFileName(latticePath) : Path.GetFullPath(latticePath), options, hasWalls));
        return sitePath;
    }

    private static void WriteTable(string path, List<object?[]> rows)
    {
        if (rows.Count == 0)
        {
            return;
        }

        using var writer = new CsvWriter(File.CreateText(path), CultureInfo.InvariantCulture);
        foreach (var row in rows)
        {
            foreach (var cell in row.Concat(new object?[rows[0].Length - row.Length]))
            {
                writer.WriteField(cell is string text ? Table.Escape(text) : Convert.ToString(cell, CultureInfo.InvariantCulture));
            }

            writer.NextRecord();
        }
    }

    private static JsonObject Section(params (string Key, JsonNode? Value)[] keys) =>
        new(keys.Where(key => key.Value is not (null or JsonObject { Count: 0 })).Select(key => KeyValuePair.Create(key.Key, key.Value)));

    private string SiteFileText(string latticeFile, LatticeFileOptions options, bool hasWalls)
    {
        var defaults = new SiteFile();
        var treatments = Section(
            [.. options.Treatments.Select(entry => (entry.Key, (JsonNode?)JsonNamingPolicy.CamelCase.ConvertName($"{entry.Value}")))]);
        var site = Section(
            ("lattice", Section(("file", latticeFile), ("line", options.Line), ("energyGeV", options.EnergyGeV), ("treatments", treatments))),
            ("channels", "channels.csv"),
            ("excitation", Excitation.Count > 0 ? "excitation.csv" : null),
            ("prefix", defaults.Prefix),
            ("momenta", new JsonArray([.. defaults.Momenta.Select(delta => (JsonNode)delta)])),
            ("tracking", Section(("physicalApertures", hasWalls ? true : null))),
            ("beam", Beam.DeepClone()));
        var json = site.ToJsonString(new() { WriteIndented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        return $"{{\n  // {Remark}\n  // Paths are relative to this file. docs/site.md describes every key and column.{json[1..]}\n";
    }
}
