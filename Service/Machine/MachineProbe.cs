using Aia.Epics.ChannelAccess;
using Aia.Service.Sites;

namespace Aia.Service.Machine;

/// <summary>Reads every PV of a site once.</summary>
internal static class MachineProbe
{
    /// <summary>The state, and the PVs that gave no number in the time allowed.</summary>
    public static async Task<(MachineState State, ImmutableArray<string> Unconnected)> ReadAsync(Site site, CaClientOptions network, TimeSpan timeout, CancellationToken cancellation)
    {
        await using var client = new CaClient(network);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(timeout);
        string[] pvs = [.. site.Inputs.SelectMany(input => new[] { input.Pv, input.SetpointPv ?? input.Pv }).Distinct()];
        var readings = pvs.Zip(await Task.WhenAll(pvs.Select(ReadAsync))).ToDictionary();
        cancellation.ThrowIfCancellationRequested();
        var state = new MachineState(DateTimeOffset.UtcNow, [.. site.Inputs.Select(input => readings[input.Pv])])
        {
            Setpoints = [.. site.Inputs.Select(input => readings[input.SetpointPv ?? input.Pv] is { IsUsable: true } setpoint ? setpoint.Value : double.NaN)],
        };
        return (state, [.. pvs.Where(pv => readings[pv].Quality == Quality.Missing)]);

        async Task<Reading> ReadAsync(string pv)
        {
            try
            {
                return Reading.Of((await client.ReadAsync(pv, PvType.Real64, deadline.Token)).Sample);
            }
            catch (Exception failure) when (failure is OperationCanceledException or IOException)
            {
                return Reading.Missing;
            }
        }
    }
}
