using System.Net;
using Aia.Physics.Files;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>All that a client may ask of the daemon, by PV or by the page. Each request is logged. None reaches the machine.</summary>
internal sealed class Controls(LivePipeline pipeline, ImmutableArray<IPNetwork> allowed, ILogger logger)
{
    public bool Allows(IPAddress client) => allowed.Any(network => network.Contains(client.IsIPv4MappedToIPv6 ? client.MapToIPv4() : client));

    public void Recompute(IPAddress client) => Do(client, "recompute", pipeline.Trigger.Force);

    public void MarkReference(IPAddress client) => Do(client, "mark the reference", pipeline.MarkReference);

    public void WhatIf(IPAddress client, string request) =>
        Do(client, $"what if {request[..Math.Min(request.Length, 500)].ReplaceLineEndings(" ")}", () => pipeline.AskWhatIf(request));

    /// <exception cref="InputException">The request is refused; the message says why.</exception>
    public void Do(IPAddress client, string request, Action action)
    {
        try
        {
            if (!Allows(client))
            {
                throw new InputException($"{client} is not in control.allow");
            }

            action();
            logger.LogInformation("{Client} asked: {Request}", client, request);
        }
        catch (InputException refusal)
        {
            LogRefusal(client, request, refusal.Message);
            throw;
        }
    }

    public void LogRefusal(IPAddress client, string request, string reason) => logger.LogWarning("{Client} asked: {Request}. Refused: {Reason}", client, request, reason);
}
