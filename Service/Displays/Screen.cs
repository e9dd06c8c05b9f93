using System.Drawing;

namespace Aia.Service.Displays;

/// <summary>A display, laid out once for both tools. PV names lack their prefix.</summary>
internal sealed record Screen(string Title, ImmutableArray<Widget> Widgets)
{
    public const int Margin = 20;

    public Size Size => new(Widgets.Max(widget => widget.Box.Right) + Margin, Widgets.Max(widget => widget.Box.Bottom) + Margin);
}

internal abstract record Widget(Rectangle Box);

internal sealed record Caption(Rectangle Box, string Text, int FontPx) : Widget(Box);

/// <summary>A PV's value with its unit and precision, in a border that shows its alarm.</summary>
/// <param name="Box">Where it stands.</param>
/// <param name="Pv">A scalar, or a text.</param>
/// <param name="FontPx">The height of the letters.</param>
/// <param name="LongText">Whether the PV is an array of characters.</param>
internal sealed record Readout(Rectangle Box, string Pv, int FontPx, bool LongText) : Widget(Box);

/// <summary>Waveforms against each other; with no <paramref name="XLabel"/>, scalars against time.</summary>
internal sealed record Graph(Rectangle Box, string Title, string? XLabel, string YLabel, ImmutableArray<Curve> Curves) : Widget(Box);

internal sealed record Curve(string Name, string? XPv, string YPv, Color Colour, bool Markers = false);

/// <summary>A button that opens another screen.</summary>
internal sealed record Link(Rectangle Box, string Text, string FileName) : Widget(Box);

/// <summary>A button that writes 1 to one of the daemon's controls.</summary>
internal sealed record Press(Rectangle Box, string Text, string Pv) : Widget(Box);
