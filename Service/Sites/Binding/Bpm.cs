namespace Aia.Service.Sites.Binding;

/// <summary>A beam position monitor. It may measure one plane only.</summary>
internal sealed record Bpm(int Element, string Name, BpmPlane? X, BpmPlane? Y);

/// <summary>One plane of a BPM.</summary>
/// <param name="Input">Its index among the site's inputs.</param>
/// <param name="ScaleM">Metres for each unit of the PV.</param>
/// <param name="Offset">What the PV reads when the beam is on the design orbit.</param>
internal sealed record BpmPlane(int Input, double ScaleM, double Offset)
{
    public double PositionM(double value) => (value - Offset) * ScaleM;

    public double ValueAt(double positionM) => (positionM / ScaleM) + Offset;
}
