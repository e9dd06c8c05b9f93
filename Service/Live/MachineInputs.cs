using Aia.Epics.ChannelAccess;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Live;

/// <summary>The only way in from the machine. Its client cannot write.</summary>
internal static class MachineInputs
{
    /// <summary>Feeds the trigger until the client is disposed.</summary>
    public static void Follow(this CaClient client, Site site, ChangeTrigger trigger)
    {
        foreach (var input in site.Inputs)
        {
            client.Subscribe(input.Pv, sample => trigger.Update(input, Reading.Of(sample)), PvType.Real64);
            if (input.SetpointPv is { } setpoint && setpoint != input.Pv)
            {
                client.Subscribe(setpoint, sample => trigger.UpdateSetpoint(input, Reading.Of(sample) is { IsUsable: true } reading ? reading.Value : double.NaN), PvType.Real64);
            }
        }
    }
}
