using System.Net;

namespace Aia.Service.Simulation;

/// <summary>
/// How a <see cref="Simulator"/> is run. Nothing here comes from the site or the environment, since it serves the real machine's PV names.
/// </summary>
internal sealed record SimulatorHost
{
    /// <summary>Zero takes a free one.</summary>
    public int Port { get; init; }

    public IPAddress Address { get; init; } = IPAddress.Loopback;

    /// <summary>No hidden errors, no noise and no ramps.</summary>
    public bool Quiet { get; init; }
}
