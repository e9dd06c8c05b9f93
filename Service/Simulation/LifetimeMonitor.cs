using Aia.Physics.Beams;
using Aia.Physics.Confirmation;
using Aia.Physics.Lattices;
using Aia.Physics.Rf;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Simulation;

/// <summary>The simulated machine's lifetime, from a quick scan of its true ring. Like a real monitor, it lags by a few seconds.</summary>
internal sealed class LifetimeMonitor(Site site)
{
    /// <summary>Real lifetimes fall short of a model's, which is why their ratios to a reference are what to compare.</summary>
    private const double Shortfall = 0.85;

    private static readonly TimeSpan Lag = TimeSpan.FromSeconds(2);

    private readonly TrackingOptions _tracking =
        new() { Turns = 256, Threads = 1, PhysicalApertures = site.Options.Tracking.PhysicalApertures };
    private (Lattice Ring, double VoltageMV, MachineState State)? _pending;
    private TimeSpan _waited;
    private double? _hours;

    /// <summary>It is measured only when it is read, so that a site with no lifetime costs nothing.</summary>
    public double Hours
    {
        get
        {
            if (_pending is var (ring, voltageMV, state) && (_hours is null || _waited >= Lag))
            {
                (_hours, _pending, _waited) = (Measure(ring, voltageMV, new(site, state)), null, default);
            }

            return _hours ?? 0;
        }
    }

    /// <summary>The true ring, its voltage, and the true value of each input.</summary>
    public void Follow(Lattice ring, double voltageMV, MachineState state) => _pending = (ring, voltageMV, state);

    public void Advance(TimeSpan elapsed) => _waited += _pending is null ? default : elapsed;

    private double Measure(Lattice ring, double voltageMV, BeamReadings readings)
    {
        var beam = StoredBeam.Of(ring, site.Beam.Rf with { VoltageV = Math.Clamp(1e6 * voltageMV, 0, RfSettings.MostVoltageV) });
        if (readings.Bunch is not { } bunch || beam.EstimateLocalAcceptance(_tracking) is not { } acceptance)
        {
            return 0;
        }

        return readings.WithGas(Shortfall * beam.TouschekLifetimeHours(bunch, acceptance)!.Value);
    }
}
