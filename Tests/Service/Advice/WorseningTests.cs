using Aia.Service.Advice;
using Aia.Service.Machine;
using Aia.Service.Sites;
using Aia.Service.Stages;
using Aia.Service.Trials;

namespace Aia.Tests.Service.Advice;

public class WorseningTests
{
    [Theory]
    [InlineData("tracking", "tracked aperture")]
    [InlineData("lifetime", "lifetime")]
    [InlineData("injection", "injection efficiency")]
    public void A_loss_in_any_one_stage_is_enough_to_refuse_advice(string name, string noun)
    {
        var runner = AllStages.RunnerOf(Site.Load(Site.BuiltInPath, "--tracking:turns=32"));
        var (site, cancellation) = (runner.Catalogue.Site, TestContext.Current.CancellationToken);
        var stages = runner.Catalogue.StagesNamed($"tracking,{name}");
        var stage = stages.Single(each => each.Name == name);
        var sound = runner.Complete(runner.Begin(MachineState.Design(site)), stages, cancellation);
        var tripped = runner.Try(WhatIfRequest.Parse(site, "DEMO:P1:SM2:I-SP=0"), sound, stages, cancellation).After;

        var worse = sound.With(stage, tripped.Answers[stage]);

        Assert.Null(Worsening.Between(sound, sound));
        Assert.Contains(noun, Worsening.Between(sound, worse));
        Assert.Null(Worsening.Between(worse, sound));
    }
}
