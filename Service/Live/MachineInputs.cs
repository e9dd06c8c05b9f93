using Aia.Epics.ChannelAccess;
using Aia.Service.Sites;

namespace Aia.Service.Live;

/// <summary>The only way in from the machine. Its client cannot write.</summary>
internal static class MachineInputs
{
    /// <summary>Feeds the trigger until the client is disposed.</summary>
    public static void Follow(this CaClient client, Site site, ChangeTrigger trigger)
    {
        List<(string, Action<Sample?>)> listeners = [];
        foreach (var input in site.Inputs)
        {
            listeners.Add((input.Pv, sample => trigger.Update(input, Reading.Of(sample))));
            if (input.SetpointPv is { } setpoint && setpoint != input.Pv)
            {
                listeners.Add((setpoint, sample => trigger.UpdateSetpoint(input, ValueOf(Reading.Of(sample)))));
            }
        }

        client.SubscribeNumbers(listeners);

        static double ValueOf(Reading reading) => reading.IsUsable ? reading.Value : double.NaN;
    }
}
