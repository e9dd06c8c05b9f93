namespace Aia.Service.Simulation;

/// <summary>A simulated power supply: it ramps to its setpoint, and can trip or drift.</summary>
internal sealed class Supply(double initial, double rampSeconds)
{
    private const double DriftPerSecond = LargestDrift / 60;
    private const double LargestDrift = 0.01;

    private double _demand = initial, _ratePerSecond;
    private double? _drift;
    private bool _tripped;

    public double Setpoint { get; private set; } = initial;

    public double Output => _demand * (1 + (_drift ?? 0));

    /// <summary>A new setpoint also resets a trip.</summary>
    public void Set(double setpoint) =>
        (Setpoint, _tripped, _ratePerSecond) = (setpoint, false, Math.Abs(setpoint - _demand) / rampSeconds);

    public void Trip() => (_tripped, _demand) = (true, 0);

    public void StartDrift() => _drift ??= 0;

    public void Repair() => _drift = null;

    public void Advance(double seconds)
    {
        _drift = _drift is { } drift ? Math.Min(LargestDrift, drift + (DriftPerSecond * seconds)) : null;
        if (!_tripped)
        {
            // The slack keeps rounding from leaving a last, tiny step that no deadband would notice.
            var (gap, step) = (Setpoint - _demand, _ratePerSecond * seconds);
            _demand = rampSeconds == 0 || Math.Abs(gap) <= 1.5 * step ? Setpoint : _demand + Math.CopySign(step, gap);
        }
    }
}
