using System.Reflection;
using ScottPlot;
using SkiaSharp;

namespace Aia.Service.Reports.Charts;

/// <summary>The Inter typeface, which the program carries because a server may have no fonts, or none with Greek letters.</summary>
internal sealed class ChartFont : IFontResolver
{
    private const string Name = "aia Inter";

    private static readonly Lazy<ChartFont> Installed = new(() =>
    {
        var font = new ChartFont();
        Fonts.FontResolvers.Insert(0, font);
        Fonts.Default = Name;
        return font;
    });

    private readonly Dictionary<string, SKData> _files = ReadArchive();

    public static void Install() => _ = Installed.Value;

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
        CreateTypeface(fontName, weight == FontWeight.Bold, italic: false);

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) =>
        fontName == Name ? SKTypeface.FromData(_files[bold ? "/Assets/Inter-SemiBold.ttf" : "/Assets/Inter-Regular.ttf"]) : null;

    /// <summary>The package keeps its files in one resource: an index of names, offsets and lengths, then their bytes.</summary>
    private static Dictionary<string, SKData> ReadArchive()
    {
        using var package = new BinaryReader(typeof(ChartFont).Assembly.GetManifestResourceStream("Avalonia.Fonts.Inter.dll")!);
        using var archive = new BinaryReader(
            Assembly.Load(package.ReadBytes((int)package.BaseStream.Length)).GetManifestResourceStream("!AvaloniaResources")!);
        var (_, _, count) = (archive.ReadInt32(), archive.ReadInt32(), archive.ReadInt32());
        var index = Enumerable.Range(0, count)
            .Select(_ => (Path: archive.ReadString(), Offset: archive.ReadInt32(), Length: archive.ReadInt32())).ToList();
        var bytes = archive.ReadBytes((int)archive.BaseStream.Length);
        return index.ToDictionary(file => file.Path, file => SKData.CreateCopy(bytes.AsSpan(file.Offset, file.Length)));
    }
}
