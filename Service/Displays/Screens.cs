using System.Drawing;
using Aia.Service.Pipeline;
using static Aia.Service.Displays.Screen;

namespace Aia.Service.Displays;

/// <summary>The layouts. Every PV is looked up in the table that the daemon serves, so a screen cannot name one that is not there.</summary>
internal sealed class Screens(Catalogue catalogue)
{
    private const int Column = 300, Gap = 10;

    private static readonly Color Blue = Color.FromArgb(0x2F, 0x86, 0xE0), Orange = Color.FromArgb(0xE8, 0x82, 0x0C), Green = Color.FromArgb(0x12, 0xA1, 0x8A);

    private readonly OrderedDictionary<string, Quantity> _pvs = new(catalogue.Pvs.Select(pv => KeyValuePair.Create(pv.Name, pv)));

    /// <summary>To be read from across the room.</summary>
    /// <param name="detailFile">The screen that its button opens; null for no button.</param>
    public Screen Overview(string? detailFile) => new($"{catalogue.Site.Name}: dynamic aperture",
    [
        new Caption(Cell(0, 20, 3, 40), $"{catalogue.Site.Name}: dynamic aperture", 28),
        .. detailFile is null ? [] : new[] { new Link(Cell(3, 20, 1, 40), "Physics detail", detailFile) },
        Value(Cell(0, 70, 1, 70), "STATUS", 40),
        Value(Cell(1, 70, 3, 70), "MESSAGE", 20),
        .. Headline(0, "Aperture +x", "DA:X:PLUS", ("Reference", "REF:DA:X:PLUS"), ("Tracked", "DA:TRACKED:X:PLUS")),
        .. Headline(1, "Aperture −x", "DA:X:MINUS", ("Reference", "REF:DA:X:MINUS"), ("Tracked", "DA:TRACKED:X:MINUS")),
        .. Headline(2, "Tune x", "TUNE:X", ("Reference", "REF:TUNE:X"), ("Chromaticity", "CHROM:X")),
        .. Headline(3, "Tune y", "TUNE:Y", ("Reference", "REF:TUNE:Y"), ("Chromaticity", "CHROM:Y")),
        new Caption(Cell(0, 345, 4, 30), "What changed since the reference", 22),
        .. Enumerable.Range(1, 3).Select(rank => Value(Cell(0, 345 + (32 * rank), 4, 29), $"WHY:{rank}", 18)),
        new Graph(Cell(0, 485, 2, 300), "Aperture trend", null, "Aperture (mm)", [Curve("+x", null, "DA:X:PLUS", Blue), Curve("−x", null, "DA:X:MINUS", Green)]),
        Detuning(Cell(2, 485, 2, 300)),
        .. Pair(Cell(0, 795, 1, 26), "Inputs connected", "INPUTS:CONNECTED", 16),
        .. Pair(Cell(1, 795, 1, 26), "Inputs in all", "INPUTS:TOTAL", 16),
        .. Pair(Cell(2, 795, 1, 26), "Result number", "SEQ", 16),
        .. Pair(Cell(3, 795, 1, 26), "Heartbeat", "HEARTBEAT", 16),
    ]);

    /// <summary>The waveforms as graphs, over every single number of the analysis.</summary>
    public Screen Detail()
    {
        const string X = "x (mm)", Amplitude = "x from the closed orbit (mm)";
        const int Width = 450, Height = 290, Top = 80, Row = 24;
        var numbers = _pvs.Values.Where(pv => pv is { Capacity: 1, IsVerdict: false, Group.DescribesMachine: true }).ToList();
        var rows = (numbers.Count + 3) / 4;
        return new($"{catalogue.Site.Name}: physics detail",
        [
            Value(Cell(0, 20, 1, 50), "STATUS", 30),
            Value(Cell(1, 20, 4, 50), "MESSAGE", 18),
            new Graph(Tile(0), "Outermost torus", X, "px (mrad)", [Curve("Torus", "TORUS:X", "TORUS:PX", Blue)]),
            Detuning(Tile(1)),
            new Graph(Tile(2), "Spread of the rotation number", Amplitude, "rms spread (turns)", [Curve("Spread", "ADD:X", "ADD:SPREAD", Blue)]),
            new Graph(Tile(3), "Aperture against momentum", "δ (fraction)", "Aperture (mm)",
            [
                Curve("+x", "DA:DELTA", "DA:DELTA:PLUS", Blue),
                Curve("−x", "DA:DELTA", "DA:DELTA:MINUS", Green),
                Curve("Tracked +x", "DA:DELTA", "DA:TRACKED:DELTA:PLUS", Blue, markers: true),
                Curve("Tracked −x", "DA:DELTA", "DA:TRACKED:DELTA:MINUS", Green, markers: true),
            ]),
            new Graph(Tile(4), "x–y aperture", X, "y (mm)", [Curve("Estimate", "DA:XY:X", "DA:XY:Y", Blue), Curve("Tracked", "DA:TRACKED:XY:X", "DA:TRACKED:XY:Y", Orange)]),
            new Graph(Tile(5), "Tune footprint", "Tune x", "Tune y", [Curve("Tracked", "FMA:TUNE:X", "FMA:TUNE:Y", Orange, markers: true)]),
            new Graph(Tile(6), "Model orbit", "s (m)", "Position (mm)", [Curve("x", "ORBIT:S", "ORBIT:X", Blue), Curve("y", "ORBIT:S", "ORBIT:Y", Green)]),
            new Graph(Tile(7), "Dispersion", "s (m)", "D1 (mm)", [Curve("x", "ORBIT:S", "DISP:D1:X", Blue), Curve("y", "ORBIT:S", "DISP:D1:Y", Green)]),
            .. numbers.SelectMany((pv, i) => Pair(Tile(8 + (i / rows)) with { Y = Tile(8).Y + (i % rows * Row), Height = Row - 2 }, pv.Description, pv.Name, 14)),
        ]);

        static Rectangle Tile(int i) => new(Margin + (i % 4 * (Width + Gap)), Top + (i / 4 * (Height + Gap)), Width, Height);
    }

    private static Rectangle Cell(int column, int y, int columns, int height) => new(Margin + (column * (Column + Gap)), y, (columns * (Column + Gap)) - Gap, height);

    private Widget[] Headline(int column, string title, string pv, params (string Name, string Pv)[] details) =>
    [
        new Caption(Cell(column, 150, 1, 30), title, 22),
        Value(Cell(column, 182, 1, 80), pv, 46),
        .. details.SelectMany((detail, i) => Pair(Cell(column, 270 + (32 * i), 1, 29), detail.Name, detail.Pv, 20)),
    ];

    private Widget[] Pair(Rectangle box, string name, string pv, int fontPx)
    {
        const int ValueWidth = 135;
        return [new Caption(box with { Width = box.Width - ValueWidth }, name, fontPx), Value(box with { X = box.Right - ValueWidth, Width = ValueWidth }, pv, fontPx)];
    }

    private Graph Detuning(Rectangle box) => new(box, "Detuning", "x from the closed orbit (mm)", "Fractional tune x",
        [Curve("Tracked", "ADD:TRACKED:X", "ADD:TRACKED:TUNE", Orange, markers: true), Curve("Estimate", "ADD:X", "ADD:TUNE", Blue)]);

    private Readout Value(Rectangle box, string pv, int fontPx) => new(box, pv, fontPx, _pvs[pv].IsText);

    private Curve Curve(string name, string? xPv, string yPv, Color colour, bool markers = false) => new(name, xPv is null ? null : _pvs[xPv].Name, _pvs[yPv].Name, colour, markers);
}
