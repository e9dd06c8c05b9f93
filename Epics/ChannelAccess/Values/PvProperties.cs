namespace Aia.Epics.ChannelAccess;

/// <summary>What a display needs to show a PV.</summary>
public sealed record PvProperties
{
    /// <summary>DESC, up to 40 bytes.</summary>
    public string Description { get; init; } = "";

    /// <summary>EGU. A read of the value carries its first 7 bytes.</summary>
    public string Units { get; init; } = "";

    /// <summary>PREC: the digits after the point.</summary>
    public int Precision { get; init; }

    /// <summary>The labels of a <see cref="PvType.Choice"/>: up to 16, of 25 bytes.</summary>
    public ImmutableArray<string> Labels { get; init; } = [];

    /// <summary>LOPR and HOPR.</summary>
    public (double Low, double High) DisplayRange { get; init; }

    /// <summary>DRVL and DRVH. While they are not set, a read of the value carries the display range in their place.</summary>
    public (double Low, double High) ControlRange { get; init; }

    /// <summary>LOW and HIGH; NaN where there is none. They are for display: the server raises no alarm by itself.</summary>
    public (double Low, double High) MinorLimits { get; init; } = (double.NaN, double.NaN);

    /// <summary>LOLO and HIHI, as <see cref="MinorLimits"/>.</summary>
    public (double Low, double High) MajorLimits { get; init; } = (double.NaN, double.NaN);

    /// <summary>MDEL: the change that monitors see. Zero is any change, and less than zero every post.</summary>
    public double MonitorDeadband { get; init; }

    /// <summary>ADEL: the same for archivers.</summary>
    public double ArchiveDeadband { get; init; }

    internal static PvProperties None { get; } = new();
}
