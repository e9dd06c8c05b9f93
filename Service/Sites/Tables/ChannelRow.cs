using Aia.Physics.Files;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Sites.Tables;

/// <summary>One row of the channel table; docs/site.md describes the columns.</summary>
internal sealed record ChannelRow(
    SourceLocation Location, string Element, Quantity Quantity, bool PerMetre, string? SetpointPv, string? ReadbackPv)
{
    /// <summary>The PV that is read.</summary>
    public string Pv => ReadbackPv ?? SetpointPv!;

    public double? Scale { get; init; }

    public double Offset { get; init; }

    public double[] Polynomial { get; init; } = [];

    public string? Curve { get; init; }

    public bool IsCubic { get; init; }

    public bool IsField { get; init; }

    public string Winding { get; init; } = "";

    public double? Min { get; init; }

    public double? Max { get; init; }

    public double? Deadband { get; init; }

    public string? Label { get; init; }

    public string? Unit { get; init; }
}
