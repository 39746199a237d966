<!-- What a first visit sees. -->
<template>
  <section class="start" role="tabpanel">
    <h2>When households make their own power, who pays for the grid?</h2>
    <p class="lead">
      gridspiral follows a sample of households, year by year. Each weighs solar panels, a battery and leaving the grid.
      The grid operator then spreads its cost over the power that is still bought, and that changes what pays next
      year. Whether this feeds on itself is a result of the model, not an assumption.
    </p>
    <ol class="cycle" aria-label="The loop">
      <li>A kWh from the grid gets dearer</li>
      <li>More homes buy PV and batteries</li>
      <li>Fewer kWh carry the same grid cost</li>
      <li>The tariff goes up, and round again</li>
    </ol>
    <h3>Start from a question</h3>
    <div class="questions">
      <button v-for="(question, number) in questions" :key="number" class="card" @click="act('ask', { number })">
        <b v-text="question.text"></b><span v-text="question.how"></span>
      </button>
    </div>
    <p class="quiet">
      Or pick a scenario, press Play and move the levers. Each run is the outcome of one scenario and one random seed,
      not a forecast. Trust the direction of a change more than its size.
    </p>
  </section>
</template>

<script>
module.exports = { props: ["questions", "act"] };
</script>
