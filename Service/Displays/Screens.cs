using System.Drawing;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static Aia.Service.Displays.Screen;

namespace Aia.Service.Displays;

/// <summary>
/// The layouts. Every PV is looked up in the table that the daemon serves, so a screen cannot name one that is not there.
/// </summary>
internal sealed class Screens(Catalogue catalogue)
{
    private const int Column = 250, Gap = 10, Row = 24, BelowVerdict = 80;

    private static readonly Color Blue = Color.FromArgb(0x2F, 0x86, 0xE0);
    private static readonly Color Orange = Color.FromArgb(0xE8, 0x82, 0x0C);
    private static readonly Color Green = Color.FromArgb(0x12, 0xA1, 0x8A);

    private readonly OrderedDictionary<string, Quantity> _pvs = new(catalogue.Pvs.Select(pv => KeyValuePair.Create(pv.Name, pv)));

    /// <summary>What the site cannot have would only stand there INVALID.</summary>
    private IEnumerable<Quantity> Available => _pvs.Values.Where(pv => pv.Group is not Stage stage || catalogue.Stages.Contains(stage));

    /// <summary>To be read from across the room.</summary>
    /// <param name="links">Up to three buttons, and the screens that they open.</param>
    public Screen Overview(ImmutableArray<(string Text, string File)> links)
    {
        (string Title, string Pv, (string, string)[] Details)[] headlines =
        [
            ("Aperture +x", "DA:X:PLUS", [("Reference", "REF:DA:X:PLUS"), ("Tracked", "DA:TRACKED:X:PLUS"), ("With RF", "DA:6D:X:PLUS")]),
            ("Aperture −x", "DA:X:MINUS",
                [("Reference", "REF:DA:X:MINUS"), ("Tracked", "DA:TRACKED:X:MINUS"), ("With RF", "DA:6D:X:MINUS")]),
            ("Injection", "INJ:EFFICIENCY", [("Reference", "REF:INJ:EFFICIENCY"), ("Error", "INJ:ERROR"), ("Margin", "INJ:MARGIN")]),
            ("Touschek lifetime", "LIFETIME:TOUSCHEK",
                [("Reference", "REF:LIFETIME:TOUSCHEK"), ("With gas", "LIFETIME:TOTAL"), ("Measured", "LIFETIME:MEASURED")]),
            ("Tune x", "TUNE:X", [("Reference", "REF:TUNE:X"), ("Chromaticity", "CHROM:X"), ("Emittance", "EMITTANCE:X")]),
            ("Tune y", "TUNE:Y", [("Reference", "REF:TUNE:Y"), ("Chromaticity", "CHROM:Y")]),
        ];
        var hasCurrent = catalogue.Site.Find(InputKind.BeamCurrent) is not null;
        var title = $"{catalogue.Site.Name}: dynamic aperture";
        return new(title,
        [
            new Caption(Cell(0, 20, 3, 40), title, 28),
            .. links.Select((link, i) => new Link(Cell(3 + i, 20, 1, 40), link.Text, link.File)),
            Value(Cell(0, 70, 1, 80), "STATUS", 30),
            Value(Cell(1, 70, hasCurrent ? 4 : 5, 80), "MESSAGE", 20),
            .. hasCurrent ? [Value(Cell(5, 70, 1, 80), "INPUTS:CURRENT", 34)] : Array.Empty<Widget>(),
            .. headlines.Where(each => Has(each.Pv)).SelectMany((each, column) => Headline(column, each.Title, each.Pv, each.Details)),
            new Caption(Cell(0, 380, 6, 30), "What changed since the reference, each with its effect alone", 22),
            .. Enumerable.Range(1, 3).Select(rank => Value(Cell(0, 380 + (32 * rank), 6, 29), $"WHY:{rank}", 18)),
            new Caption(Cell(0, 508, 1, 29), "All changes together", 18),
            Value(Cell(1, 508, 5, 29), "WHY:JOINT", 18),
            new Press(Cell(0, 550, 1, 28), "Advise (writes nothing)", "ADVICE:START"),
            new Press(Cell(0, 582, 1, 28), "Cancel the advice", "ADVICE:CANCEL"),
            Value(Cell(1, 550, 1, 28), "ADVICE:STATE", 18),
            Value(Cell(1, 582, 1, 28), "ADVICE:PROGRESS", 18),
            Value(Cell(2, 550, 4, 60), "ADVICE:MESSAGE", 18),
            new Graph(Cell(0, 620, 3, 270), "Aperture trend", null, "Aperture (mm)",
                [Curve("+x", null, "DA:X:PLUS", Blue), Curve("−x", null, "DA:X:MINUS", Green)]),
            Has("LIFETIME:TOTAL")
                ? new Graph(Cell(3, 620, 3, 270), "Lifetime trend", null, "Lifetime (h)",
                    [Curve("Model", null, "LIFETIME:TOTAL", Blue), Curve("Measured", null, "LIFETIME:MEASURED", Orange)])
                : Detuning(Cell(3, 620, 3, 270)),
            .. Pair(Cell(0, 900, 1, 26), "Connected", "INPUTS:CONNECTED", 16),
            .. Pair(Cell(1, 900, 1, 26), "Inputs in all", "INPUTS:TOTAL", 16),
            .. Pair(Cell(4, 900, 1, 26), "Result number", "SEQ", 16),
            .. Pair(Cell(5, 900, 1, 26), "Heartbeat", "HEARTBEAT", 16),
        ]);
    }

    /// <summary>The waveforms as graphs.</summary>
    public Screen Detail()
    {
        const string X = "x (mm)", Y = "y (mm)", Amplitude = "x from the closed orbit (mm)", S = "s (m)";
        const int Width = 450, Height = 215;
        Graph[] graphs =
        [
            new(default, "Outermost torus", X, "px (mrad)", [Curve("Torus", "TORUS:X", "TORUS:PX", Blue)]),
            Detuning(default),
            new(default, "Spread of the rotation number", Amplitude, "rms spread (turns)", [Curve("Spread", "ADD:X", "ADD:SPREAD", Blue)]),
            new(default, "Aperture against momentum", "δ (fraction)", "Aperture (mm)",
            [
                Curve("+x", "DA:DELTA", "DA:DELTA:PLUS", Blue),
                Curve("−x", "DA:DELTA", "DA:DELTA:MINUS", Green),
                Curve("Tracked +x", "DA:DELTA", "DA:TRACKED:DELTA:PLUS", Blue, markers: true),
                Curve("Tracked −x", "DA:DELTA", "DA:TRACKED:DELTA:MINUS", Green, markers: true),
            ]),
            new(default, "x–y aperture", X, Y,
                [Curve("Estimate", "DA:XY:X", "DA:XY:Y", Blue), Curve("Tracked", "DA:TRACKED:XY:X", "DA:TRACKED:XY:Y", Orange)]),
            new(default, "Tune footprint", "Tune x", "Tune y",
            [
                Curve("Tracked", "FMA:TUNE:X", "FMA:TUNE:Y", Orange, markers: true),
                Curve("Invariants", "FOOT:TUNE:X", "FOOT:TUNE:Y", Blue, markers: true),
            ]),
            new(default, "Detuning along y", Y, "Fractional tune",
                [Curve("Tune x", "FOOT:YAXIS:Y", "FOOT:YAXIS:TUNE:X", Blue), Curve("Tune y", "FOOT:YAXIS:Y", "FOOT:YAXIS:TUNE:Y", Green)]),
            new(default, "Cross detuning along x", Amplitude, "Fractional tune y",
                [Curve("Tune y", "FOOT:XAXIS:X", "FOOT:XAXIS:TUNE:Y", Green)]),
            Planes("β functions", "β (m)", "OPTICS:S", "OPTICS:BETA"),
            Planes("β-beat against the reference", "Δβ/β (%)", "OPTICS:S", "OPTICS:BEAT"),
            Planes("Dispersion", "D1 (mm)", "ORBIT:S", "DISP:D1"),
            Planes("Model orbit", "Position (mm)", "ORBIT:S", "ORBIT"),
            new(default, "Local momentum aperture", S, "Size of δ (%)",
                [Curve("+δ", "LMA:S", "LMA:PLUS", Blue), Curve("−δ", "LMA:S", "LMA:MINUS", Green)]),
            new(default, "Where injected particles are lost", S, "Share (%)",
                [Curve("Lost", "INJ:LOSS:S", "INJ:LOSS:SHARE", Orange, markers: true)]),
        ];
        return WithVerdict("physics detail", graphs.Where(graph => Has(graph.Curves[0].YPv)).Select((graph, i) =>
            graph with { Box = new(Margin + (i % 4 * (Width + Gap)), BelowVerdict + (i / 4 * (Height + Gap)), Width, Height) }));

        Graph Planes(string title, string label, string position, string stem) =>
            new(default, title, S, label, [Curve("x", position, $"{stem}:X", Blue), Curve("y", position, $"{stem}:Y", Green)]);
    }

    /// <summary>Every single number and text of the analysis.</summary>
    public Screen Numbers()
    {
        const int Width = 450, Columns = 4;
        var results = Available.Where(pv => pv is { IsVerdict: false, Group.DescribesMachine: true }).ToList();
        var numbers = results.FindAll(pv => pv.Capacity == 1);
        var rows = (numbers.Count + Columns - 1) / Columns;
        return WithVerdict("every number",
        [
            .. numbers.SelectMany((pv, i) =>
                Pair(Place(i / rows, i % rows), pv.Description, pv.Name, 14)),
            .. Texts(results.Where(pv => pv.IsText), BelowVerdict + (rows * Row) + Gap),
        ]);

        static Rectangle Place(int column, int row) => new(Margin + (column * (Width + Gap)), BelowVerdict + (row * Row), Width, Row - 2);
    }

    /// <summary>Each headline now, in the reference, in the what-if and as advised; and the reasons in words.</summary>
    public Screen Comparison()
    {
        var mirrors = catalogue.Groups.Select(group => group.Mirror).OfType<Mirror>();
        (string Label, string Prefix)[] states = [("Now", ""), .. mirrors.Select(mirror => (mirror.Label, $"{mirror.Prefix}:"))];
        var headlines = catalogue.Numbers.Where(number => number.IsHeadline).ToList();
        var texts = Available.Where(pv => pv is { IsText: true, Write: null, Group: Stage { DescribesMachine: false } });
        return WithVerdict("comparison",
        [
            .. states.Select((state, column) => new Caption(Line(2 + column, 0), state.Label, 16)),
            .. headlines.Select((headline, row) => new Caption(Line(0, row + 1, columns: 2), headline.Label, 14)),
            .. headlines.SelectMany((headline, row) =>
                states.Select((state, column) => Value(Line(2 + column, row + 1), state.Prefix + headline.Name, 14))),
            .. Texts(texts, Line(0, headlines.Count + 1).Y + Gap),
        ]);

        static Rectangle Line(int column, int row, int columns = 1) => Cell(column, BelowVerdict + (row * Row), columns, Row - 2);
    }

    private static Rectangle Cell(int column, int y, int columns, int height) =>
        new(Margin + (column * (Column + Gap)), y, (columns * (Column + Gap)) - Gap, height);

    private bool Has(string pv) =>
        Available.Contains(_pvs[pv]) && (pv != "LIFETIME:MEASURED" || catalogue.Site.Find(InputKind.MeasuredLifetime) is not null);

    private Screen WithVerdict(string title, IEnumerable<Widget> widgets) => new(
        $"{catalogue.Site.Name}: {title}", [Value(Cell(0, 20, 1, 50), "STATUS", 30), Value(Cell(1, 20, 5, 50), "MESSAGE", 16), .. widgets]);

    private IEnumerable<Widget> Texts(IEnumerable<Quantity> pvs, int top) => pvs.SelectMany((pv, row) => new Widget[]
    {
        new Caption(Cell(0, top + (row * Row), 2, Row - 2), pv.Description, 14),
        Value(Cell(2, top + (row * Row), 5, Row - 2), pv.Name, 14),
    });

    private Widget[] Headline(int column, string title, string pv, (string Name, string Pv)[] details) =>
    [
        new Caption(Cell(column, 160, 1, 30), title, 22),
        Value(Cell(column, 192, 1, 76), pv, 42),
        .. details.Where(detail => Has(detail.Pv))
            .SelectMany((detail, i) => Pair(Cell(column, 274 + (32 * i), 1, 29), detail.Name, detail.Pv, 18)),
    ];

    private Widget[] Pair(Rectangle box, string name, string pv, int fontPx)
    {
        const int ValueWidth = 125;
        return
        [
            new Caption(box with { Width = box.Width - ValueWidth }, name, fontPx),
            Value(box with { X = box.Right - ValueWidth, Width = ValueWidth }, pv, fontPx),
        ];
    }

    private Graph Detuning(Rectangle box) => new(box, "Detuning", "x from the closed orbit (mm)", "Fractional tune x",
        [Curve("Tracked", "ADD:TRACKED:X", "ADD:TRACKED:TUNE", Orange, markers: true), Curve("Estimate", "ADD:X", "ADD:TUNE", Blue)]);

    private Readout Value(Rectangle box, string pv, int fontPx) => new(box, pv, fontPx, _pvs[pv].IsText);

    private Curve Curve(string name, string? xPv, string yPv, Color colour, bool markers = false) =>
        new(name, xPv is null ? null : _pvs[xPv].Name, _pvs[yPv].Name, colour, markers);
}
